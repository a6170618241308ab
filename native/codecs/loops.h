// The loops that every codec shares. A codec supplies steps, each of which converts a fixed number
// of groups and touches exactly their bytes. Only these loops know where a buffer ends.
#ifndef SEXTET_LOOPS_H
#define SEXTET_LOOPS_H

#include <string.h>

#include "../gap.h"

// Returns false, with nothing written, if the input has a character that is not a symbol.
typedef bool (*sextet_step)(const void* state, const uint8_t* from, uint8_t* to);

SEXTET_INLINE bool sextet_encode_group(const void* state, const uint8_t* bytes, uint8_t* text) {
  const sextet_tables* t = state;
  const uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
  memcpy(text, &t->pairs[bits >> 12], 2);
  memcpy(text + 2, &t->pairs[bits & 0xfff], 2);
  return true;
}

SEXTET_INLINE uint32_t sextet_group_word(const sextet_tables* t, const uint8_t* text) {
  // Two characters share a load, which balances loads against arithmetic.
  const unsigned last_two = text[2] | (unsigned)text[3] << 8;
  return t->placed[0][text[0]] | t->placed[1][text[1]] | t->placed[2][last_two & 0xff] |
         t->placed[3][last_two >> 8];
}

SEXTET_INLINE bool sextet_word_is_valid(uint32_t word) {
  uint32_t invalid;
  memcpy(&invalid, sextet_placed_invalid, 4);
  return (word & invalid) == 0;
}

SEXTET_INLINE bool sextet_decode_group(const void* state, const uint8_t* text, uint8_t* bytes) {
  const uint32_t word = sextet_group_word(state, text);
  if (!sextet_word_is_valid(word)) return false;
  memcpy(bytes, &word, 3);
  return true;
}

// Runs `step` from group `done` for as long as it fits and succeeds. Returns the group it reached.
SEXTET_INLINE size_t sextet_repeat(sextet_step step, size_t step_groups, const void* state,
                                   const uint8_t* from, size_t from_size, uint8_t* to,
                                   size_t to_size, size_t done, size_t groups) {
  size_t steps = (groups - done) / step_groups;
  from += done * from_size;
  to += done * to_size;
  for (; steps > 0 && step(state, from, to); steps--) {
    from += step_groups * from_size;
    to += step_groups * to_size;
    done += step_groups;
  }
  return done;
}

// Covers at least `step_groups` groups. The last step overlaps the one before it, so that it ends
// exactly where they do.
SEXTET_INLINE bool sextet_cover(sextet_step step, size_t step_groups, const void* state,
                                const uint8_t* from, size_t from_size, uint8_t* to, size_t to_size,
                                size_t done, size_t groups) {
  const size_t last = groups - step_groups;
  for (; done < last; done += step_groups) {
    if (!step(state, from + done * from_size, to + done * to_size)) return false;
  }
  return step(state, from + last * from_size, to + last * to_size);
}

// Below this, an extra step to align the text costs more than it saves.
enum { SEXTET_ALIGN_FROM_GROUPS = 512 };

SEXTET_INLINE size_t sextet_groups_to_align(const uint8_t* text, size_t vector_groups) {
  return (0 - (uintptr_t)text) / 4 % vector_groups;
}

SEXTET_INLINE void sextet_encode_loop(sextet_step wide, size_t wide_groups, sextet_step narrow,
                                      size_t narrow_groups, const void* state,
                                      const sextet_tables* t, sextet_lines lines,
                                      const uint8_t* bytes, uint8_t* text) {
  const size_t groups = lines.groups;
  if (lines.gap_size > 0) {
    for (size_t line = 0; line < lines.count; line++) {
      // A copy of fixed size is one store. The line overwrites the excess.
      memcpy(text, lines.gap, SEXTET_LONGEST_GAP);
      text += lines.gap_size;
      sextet_cover(narrow, narrow_groups, state, bytes, 3, text, 4, 0, groups);
      bytes += groups * 3;
      text += groups * 4;
    }
  } else if (groups < narrow_groups) {
    sextet_repeat(sextet_encode_group, 1, t, bytes, 3, text, 4, 0, groups);
  } else {
    size_t done = 0;
    if (groups >= SEXTET_ALIGN_FROM_GROUPS) {
      narrow(state, bytes, text);
      done = sextet_groups_to_align(text, narrow_groups);
    }
    done = sextet_repeat(wide, wide_groups, state, bytes, 3, text, 4, done, groups);
    if (done < groups) sextet_cover(narrow, narrow_groups, state, bytes, 3, text, 4, done, groups);
  }
}

// The groups in a line of PEM, and of MIME.
enum { SEXTET_PEM_GROUPS = 16, SEXTET_MIME_GROUPS = 19 };

// As a step, but for a batch of lines whose text starts every `line_size` characters. Their bytes
// lie one after the other.
typedef bool (*sextet_batch_step)(const void* state, const uint8_t* from, uint8_t* to,
                                  size_t line_size);

// Encodes lines of `groups` groups, `batch` at a time, and moves its last three arguments past
// them. The step writes the gaps between its lines.
SEXTET_INLINE void sextet_encode_batches(sextet_batch_step step, size_t batch, size_t groups,
                                         const void* state, sextet_lines* lines,
                                         const uint8_t** bytes, uint8_t** text) {
  if (lines->gap_size == 0 || lines->groups != groups) return;
  const size_t line_size = lines->gap_size + groups * 4;
  for (; lines->count >= batch; lines->count -= batch) {
    memcpy(*text, lines->gap, SEXTET_LONGEST_GAP);
    step(state, *bytes, *text + lines->gap_size, line_size);
    *bytes += batch * groups * 3;
    *text += batch * line_size;
  }
}

// The same for decoding, for as long as it can. Returns the lines done.
SEXTET_INLINE size_t sextet_decode_batches(sextet_batch_step step, size_t batch, size_t groups,
                                           const void* state, const sextet_lines* lines,
                                           const uint8_t* text, uint8_t* bytes) {
  if (lines->groups != groups) return 0;
  const size_t gap_size = lines->gap_size, line_size = gap_size + groups * 4, count = lines->count;
  const sextet_gap gap = sextet_gap_of(lines->gap, gap_size);
  size_t left = count;
  for (; left >= batch; left -= batch) {
    uint64_t differences = 0;
    for (size_t line = 0; line < batch; line++) {
      differences |= sextet_differences(gap, text + line * line_size);
    }
    if ((differences & gap.mask) || !step(state, text + gap_size, bytes, line_size)) break;
    text += batch * line_size;
    bytes += batch * groups * 3;
  }
  return count - left;
}

SEXTET_INLINE size_t sextet_decode_loop(sextet_step wide, size_t wide_groups, sextet_step narrow,
                                        size_t narrow_groups, const void* state,
                                        const sextet_tables* t, const uint8_t* text, size_t groups,
                                        uint8_t* bytes) {
  size_t done = 0;
  if (groups >= SEXTET_ALIGN_FROM_GROUPS && narrow(state, text, bytes)) {
    done = sextet_groups_to_align(text, narrow_groups);
  }
  // Each narrower step finishes what is left, or closes in on the character that stopped the last.
  done = sextet_repeat(wide, wide_groups, state, text, 4, bytes, 3, done, groups);
  done = sextet_repeat(narrow, narrow_groups, state, text, 4, bytes, 3, done, groups);
  if (done < groups && groups >= narrow_groups && groups - done < narrow_groups &&
      sextet_cover(narrow, narrow_groups, state, text, 4, bytes, 3, done, groups)) {
    return groups;
  }
  return sextet_repeat(sextet_decode_group, 1, t, text, 4, bytes, 3, done, groups);
}

#endif

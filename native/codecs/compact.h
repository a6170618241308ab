// The loop that takes skippable characters out of text, a block of 64 at a time.
#ifndef SEXTET_COMPACT_H
#define SEXTET_COMPACT_H

#include "../bits.h"

// Bit n says whether character n of the block is skippable.
typedef uint64_t (*sextet_find_gaps)(const void* state, const uint8_t* text);

// Returns how many characters it kept. It may touch SEXTET_COMPACT_REACH of both buffers.
typedef size_t (*sextet_drop_gaps)(uint64_t gaps, const uint8_t* text, uint8_t* symbols);

// Replaces a block's characters from `start` on with those at the same places in `later`. The block
// is in registers, because a second store that is not aligned costs more than the blends.
typedef void (*sextet_overlay)(void* block, const uint8_t* later, size_t start);

// `block` is a copy of the text. Each gap in it is overlaid with what follows. Returns what is
// kept.
SEXTET_INLINE size_t sextet_close_gaps(sextet_overlay overlay, void* block, uint64_t gaps,
                                       const uint8_t* text) {
  size_t dropped = 0;
  while (gaps != 0) {
    // gaps         01000110
    // carried      01001000     adding the lowest bit carries it to the end of the first gap
    const uint64_t carried = gaps + (gaps & (0 - gaps));
    const size_t start = sextet_trailing_zeros(gaps) - dropped;
    if (carried == 0) return start;
    dropped = sextet_trailing_zeros(carried) - start;
    overlay(block, text + dropped, start);
    gaps &= carried;
  }
  return SEXTET_BLOCK - dropped;
}

// A block of bytes: all ones before `start`, and zeros from there on.
SEXTET_INLINE const uint8_t* sextet_ones_before(size_t start) {
  static const SEXTET_ALIGNED int64_t ones_then_zeros[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
  return (const uint8_t*)ones_then_zeros + SEXTET_BLOCK - start;
}

// A character at a time, to the very end of `length` or `room`.
SEXTET_INLINE sextet_progress sextet_compact_singly(const sextet_tables* t, const uint8_t* text,
                                                    size_t length, uint8_t* symbols, size_t room) {
  sextet_progress at = {0, 0};
  for (; at.read < length && at.written < room; at.read++) {
    const uint8_t character = text[at.read];
    symbols[at.written] = character;
    at.written += t->values[character] != SEXTET_SKIP;
  }
  return at;
}

SEXTET_INLINE sextet_progress sextet_compact_loop(sextet_find_gaps find, sextet_drop_gaps drop,
                                                  const void* state, const uint8_t* text,
                                                  size_t length, uint8_t* symbols, size_t room) {
  sextet_progress at = {0, 0};
  for (size_t left;
       (left = sextet_min(length - at.read, room - at.written)) >= SEXTET_COMPACT_REACH;) {
    for (size_t blocks = left / SEXTET_BLOCK - 1; blocks > 0; blocks--, at.read += SEXTET_BLOCK) {
      at.written += drop(find(state, text + at.read), text + at.read, symbols + at.written);
    }
  }
  return at;
}

#endif

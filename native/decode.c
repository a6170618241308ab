// Picks the fastest way through each stretch of text: unbroken, regular lines, or anything else.
// Another thread may be changing the text, so no bound depends on reading a character twice.
#include "kernel.h"

enum { STAGE_SYMBOLS = 4096 };

typedef struct {
  const sextet_codec* codec;
  const sextet_tables* tables;
  const uint8_t* text;
  size_t length;
  uint8_t* bytes;
  size_t room_groups;
} reader;

static void advance(reader* r, size_t characters, size_t groups) {
  r->text += characters;
  r->length -= characters;
  r->bytes += groups * 3;
  r->room_groups -= groups;
}

static bool may_hold_group(const reader* r) {
  if (r->length < 4 || r->room_groups == 0) return false;
  for (size_t i = 0; i < 4; i++) {
    if (r->tables->values[r->text[i]] == SEXTET_STOP) return false;
  }
  return true;
}

// Decodes the unbroken run that follows a gap, and returns its groups.
static size_t decode_run(reader* r, size_t gap_size) {
  const sextet_lines line = SEXTET_ONE_LINE(sextet_min((r->length - gap_size) / 4, r->room_groups));
  const size_t groups = r->codec->decode(r->tables, &line, r->text + gap_size, r->bytes);
  if (groups > 0) advance(r, gap_size + groups * 4, groups);
  return groups;
}

// Takes the next gap and line as the pattern. Returns whether more lines kept to it.
static bool decode_regular_lines(reader* r) {
  sextet_lines lines = SEXTET_ONE_LINE(0);
  while (lines.gap_size < sextet_min(r->length, SEXTET_LONGEST_GAP)) {
    const uint8_t character = r->text[lines.gap_size];
    if (r->tables->values[character] != SEXTET_SKIP) break;
    lines.gap[lines.gap_size++] = character;
  }
  if (lines.gap_size == 0) return false;
  lines.groups = decode_run(r, lines.gap_size);
  if (lines.groups < r->codec->vector_groups) return false;

  const size_t line_size = lines.gap_size + lines.groups * 4;
  lines.count = sextet_min(r->length / line_size, r->room_groups / lines.groups);
  const size_t groups = r->codec->decode(r->tables, &lines, r->text, r->bytes);
  advance(r, groups / lines.groups * line_size, groups);
  return groups > 0;
}

// Copies up to `wanted` symbols to `stage`, as far as the first stop character.
static sextet_progress gather_symbols(const reader* r, uint8_t* stage, size_t wanted) {
  sextet_progress at = {0, 0};
  for (;;) {
    const sextet_progress step = r->codec->compact(
        r->tables, r->text + at.read, r->length - at.read, stage + at.written, wanted - at.written);
    at.read += step.read;
    at.written += step.written;
    // The vector that the codec left.
    for (size_t i = 0; i < SEXTET_WIDEST_VECTOR; i++, at.read++) {
      if (at.read == r->length || at.written == wanted) return at;
      const uint8_t character = r->text[at.read], value = r->tables->values[character];
      if (value == SEXTET_STOP) return at;
      stage[at.written] = character;
      at.written += value != SEXTET_SKIP;
    }
  }
}

// Returns whether there may be more to decode.
static bool decode_scattered(reader* r) {
  uint8_t stage[STAGE_SYMBOLS];
  const size_t wanted = sextet_min(r->room_groups, STAGE_SYMBOLS / 4) * 4;
  const sextet_progress gathered = gather_symbols(r, stage, wanted);
  if (gathered.written < 4) return false;
  const sextet_lines line = SEXTET_ONE_LINE(gathered.written / 4);
  const size_t groups = r->codec->decode(r->tables, &line, stage, r->bytes);

  // Walks back over the unfinished group, to the last symbol of the one before it.
  size_t end = gathered.read, spare = gathered.written % 4;
  while (end > groups * 4 && (r->tables->values[r->text[end - 1]] >= 64 || spare-- > 0)) end--;
  advance(r, end, groups);
  return groups * 4 == wanted;
}

sextet_progress sextet_decode(const sextet_kernel* k, const uint8_t* text, size_t length,
                              uint8_t* bytes, size_t room) {
  reader r = {k->codec, &k->tables, text, length, bytes, room / 3};
  while (may_hold_group(&r)) {
    decode_run(&r, 0);
    if (!may_hold_group(&r)) break;
    if (!decode_regular_lines(&r) && !decode_scattered(&r)) break;
  }
  const sextet_progress progress = {length - r.length, (room / 3 - r.room_groups) * 3};
  return progress;
}

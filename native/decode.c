// Picks the fastest way through each stretch of text: unbroken, regular lines, or anything else.
#include "reader.h"

// A codec leaves this much of the stage, which is not worth filling a character at a time.
enum { NEARLY_FULL = SEXTET_STAGE_SYMBOLS - SEXTET_WIDEST_VECTOR };

static bool may_hold_group(const sextet_reader* r) {
  if (r->length < 4 || r->room_groups == 0) return false;
  for (size_t i = 0; i < 4; i++) {
    if (r->tables->values[r->text[i]] == SEXTET_STOP) return false;
  }
  return true;
}

static void decode_run(sextet_reader* r) {
  const size_t most = sextet_min(r->length / 4, r->room_groups);
  const size_t groups = r->codec->decode(r->tables, r->text, most, r->bytes);
  sextet_advance(r, groups * 4, groups);
}

// Copies up to `wanted` symbols to `stage`, as far as the first stop character.
static sextet_progress gather_symbols(const sextet_reader* r, uint8_t* stage, size_t wanted) {
  sextet_progress at = {0, 0};
  for (;;) {
    const sextet_progress step = r->codec->compact(
        r->tables, r->text + at.read, r->length - at.read, stage + at.written, wanted - at.written);
    at.read += step.read;
    at.written += step.written;
    if (at.written > NEARLY_FULL) return at;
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
static bool decode_scattered(sextet_reader* r) {
  SEXTET_ALIGNED uint8_t stage[SEXTET_STAGE_SYMBOLS];
  const sextet_progress gathered = gather_symbols(r, stage, sextet_symbols_to_stage(r));
  if (gathered.written < 4) return false;
  const size_t groups = r->codec->decode(r->tables, stage, gathered.written / 4, r->bytes);

  // Walks back over the unfinished group, to the last symbol of the one before it.
  size_t end = gathered.read, spare = gathered.written % 4;
  while (end > groups * 4 && (r->tables->values[r->text[end - 1]] >= 64 || spare-- > 0)) end--;
  sextet_advance(r, end, groups);
  return groups * 4 >= NEARLY_FULL;
}

sextet_progress sextet_decode(const sextet_kernel* k, const uint8_t* text, size_t length,
                              uint8_t* bytes, size_t room) {
  sextet_reader r = {k->codec, &k->tables, text, length, bytes, room / 3};
  while (may_hold_group(&r)) {
    decode_run(&r);
    if (!may_hold_group(&r)) break;
    const size_t before = r.length;
    sextet_decode_lines(&r);
    // A pattern that soon broke may have cost a stage, so the next one is sought a stage later.
    const bool was_regular = before - r.length >= SEXTET_STAGE_SYMBOLS / 4;
    if (!was_regular && may_hold_group(&r) && !decode_scattered(&r)) break;
  }
  const sextet_progress progress = {length - r.length, (room / 3 - r.room_groups) * 3};
  return progress;
}

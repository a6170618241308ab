// Picks the fastest way through each stretch of text: unbroken, regular lines, or anything else.
#include "codecs/compact.h"
#include "reader.h"

// A codec leaves this much of the stage, which is not worth filling a character at a time.
enum { NEARLY_FULL = SEXTET_STAGE_SYMBOLS - SEXTET_COMPACT_REACH };

enum { MOST_STAGES_BETWEEN_PATTERNS = 16 };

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

// Copies all but the skippable characters: from `enough` to `wanted` of them, or as many as there
// are.
static sextet_progress gather(const sextet_reader* r, uint8_t* stage, size_t wanted,
                              size_t enough) {
  sextet_progress at = r->codec->compact(r->tables, r->text, r->length, stage, wanted);
  if (at.written >= enough) return at;
  const sextet_progress rest = sextet_compact_singly(
      r->tables, r->text + at.read, r->length - at.read, stage + at.written, wanted - at.written);
  at.read += rest.read;
  at.written += rest.written;
  return at;
}

// Returns whether there may be more to decode.
static bool decode_stage(sextet_reader* r) {
  SEXTET_ALIGNED uint8_t stage[SEXTET_STAGE_SYMBOLS];
  sextet_progress gathered = gather(r, stage, sextet_symbols_to_stage(r), NEARLY_FULL);
  const size_t groups = r->codec->decode(r->tables, stage, gathered.written / 4, r->bytes);
  if (groups == 0) return false;
  const size_t symbols = groups * 4;
  const bool has_stopped = gathered.written - symbols >= 4;
  if (has_stopped) gathered = gather(r, stage, symbols, symbols);

  // Walks back over the unfinished group, to the last symbol of the one before it.
  size_t end = gathered.read, spare = gathered.written % 4;
  while (end > symbols && (r->tables->values[r->text[end - 1]] == SEXTET_SKIP || spare-- > 0))
    end--;
  sextet_advance(r, end, groups);
  return !has_stopped && symbols >= NEARLY_FULL;
}

static bool decode_scattered(sextet_reader* r, size_t stages) {
  for (; stages > 0; stages--) {
    if (!may_hold_group(r) || !decode_stage(r)) return false;
  }
  return true;
}

sextet_progress sextet_decode(const sextet_kernel* k, const uint8_t* text, size_t length,
                              uint8_t* bytes, size_t room) {
  sextet_reader r = {k->codec, &k->tables, text, length, bytes, room / 3};
  for (size_t stages = 1; may_hold_group(&r);) {
    const size_t before = r.length;
    decode_run(&r);
    if (may_hold_group(&r)) sextet_decode_lines(&r);
    if (before - r.length >= SEXTET_STAGE_SYMBOLS / 4) {
      stages = 1;
      continue;
    }
    // A pattern that soon broke may have cost a stage, so the next one is sought later each time.
    if (!decode_scattered(&r, stages)) break;
    stages = sextet_min(stages * 4, MOST_STAGES_BETWEEN_PATTERNS);
  }
  const sextet_progress progress = {length - r.length, (room / 3 - r.room_groups) * 3};
  return progress;
}

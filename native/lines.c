// Decodes lines of one width, with the same gap between each two. Only the gaps are checked here.
// The lines are copied unread, and the codec stops at whatever in them is not a symbol.
#include "gap.h"
#include "reader.h"

enum {
  // Narrower lines cost less to compact, and wider ones to decode where they are.
  NARROWEST = 8,
  WIDEST = 16 * 1024,
  LONGEST_FIXED_COPY = 128,
};

static bool find_pattern(const sextet_reader* r, sextet_pattern* p) {
  const uint8_t* values = r->tables->values;
  size_t at = 0;
  while (at < 3 && values[r->text[at]] < 64) at++;
  p->left = at;
  p->gap = r->text + at;
  while (at < r->length && at < WIDEST && values[r->text[at]] == SEXTET_SKIP) at++;
  p->gap_size = at - p->left;
  if (p->gap_size == 0) return false;
  const uint8_t* next = memchr(r->text + at, p->gap[0], sextet_min(r->length - at, WIDEST));
  p->width = next == NULL ? 0 : (size_t)(next - r->text) - at;
  return p->width >= NARROWEST;
}

// A codec may have steps of its own for some widths, which need no copy.
static void decode_in_batches(sextet_reader* r, const sextet_pattern* p) {
  if (r->codec->decode_batches == NULL || p->left > 0 || p->width % 4 != 0) return;
  if (p->gap_size > SEXTET_LONGEST_GAP) return;
  const size_t line_size = p->gap_size + p->width, groups = p->width / 4;
  sextet_lines lines = {
      sextet_min(r->length / line_size, r->room_groups / groups), groups, p->gap_size, {0}};
  memcpy(lines.gap, p->gap, SEXTET_LONGEST_GAP);
  const size_t count = r->codec->decode_batches(r->tables, &lines, r->text, r->bytes);
  sextet_advance(r, count * line_size, count * groups);
}

static void pass_groups(sextet_reader* r, sextet_pattern* p, size_t groups) {
  const size_t symbols = groups * 4, gaps = (symbols + p->width - 1 - p->left) / p->width;
  p->left = p->left + gaps * p->width - symbols;
  sextet_advance(r, symbols + gaps * p->gap_size, groups);
}

static void decode_across_gaps(sextet_reader* r, sextet_pattern* p) {
  if (r->codec->decode_across_gaps == NULL || p->gap_size > SEXTET_LONGEST_GAP) return;
  const size_t lines = (r->length - p->left) / (p->gap_size + p->width);
  if (lines == 0) return;
  const size_t most = sextet_min((p->left + lines * p->width) / 4, r->room_groups);
  pass_groups(r, p, r->codec->decode_across_gaps(r->tables, p, r->text, most, r->bytes));
}

// A copy of fixed `size` is a few vector moves, and the next line overwrites the excess. `text` is
// at a gap. Returns the lines copied.
SEXTET_INLINE size_t copy_lines_as(size_t size, const sextet_pattern* p, const uint8_t* text,
                                   size_t length, uint8_t* stage, size_t wanted) {
  const size_t width = p->width, gap_size = p->gap_size, line_size = gap_size + width;
  if (length < gap_size + size) return 0;
  const size_t count =
      sextet_min((length - gap_size - size) / line_size + 1, (wanted + width - 1) / width);
  const sextet_gap gap = sextet_gap_of(p->gap, gap_size);
  size_t line = 0;
  for (; line < count && !(sextet_differences(gap, text) & gap.mask); line++) {
    memcpy(stage, text + gap_size, size);
    text += line_size;
    stage += width;
  }
  return line;
}

static size_t copy_short_lines(const sextet_pattern* p, const uint8_t* text, size_t length,
                               uint8_t* stage, size_t wanted) {
  if (p->gap_size > SEXTET_LONGEST_GAP || p->width > LONGEST_FIXED_COPY) return 0;
  if (p->width <= 16) return copy_lines_as(16, p, text, length, stage, wanted);
  if (p->width <= 32) return copy_lines_as(32, p, text, length, stage, wanted);
  if (p->width <= 48) return copy_lines_as(48, p, text, length, stage, wanted);
  if (p->width <= 64) return copy_lines_as(64, p, text, length, stage, wanted);
  if (p->width <= 72) return copy_lines_as(72, p, text, length, stage, wanted);
  if (p->width <= 80) return copy_lines_as(80, p, text, length, stage, wanted);
  return copy_lines_as(LONGEST_FIXED_COPY, p, text, length, stage, wanted);
}

// Returns the characters copied: `wanted`, unless a gap differs or the text ends.
static size_t gather_lines(const sextet_reader* r, const sextet_pattern* p, uint8_t* stage,
                           size_t wanted) {
  size_t read = sextet_min(sextet_min(p->left, wanted), r->length), written = read;
  memcpy(stage, r->text, read);
  const size_t lines =
      copy_short_lines(p, r->text + read, r->length - read, stage + written, wanted - written);
  read += lines * (p->gap_size + p->width);
  written += lines * p->width;
  // Any line, and any gap.
  while (written < wanted && r->length - read > p->gap_size &&
         memcmp(r->text + read, p->gap, p->gap_size) == 0) {
    read += p->gap_size;
    const size_t size = sextet_min(sextet_min(p->width, wanted - written), r->length - read);
    memcpy(stage + written, r->text + read, size);
    read += size;
    written += size;
  }
  return sextet_min(written, wanted);
}

// Returns whether there may be more to decode.
static bool decode_staged(sextet_reader* r, sextet_pattern* p) {
  SEXTET_ALIGNED uint8_t stage[SEXTET_STAGE_SYMBOLS + LONGEST_FIXED_COPY];
  const size_t gathered = gather_lines(r, p, stage, sextet_symbols_to_stage(r));
  const size_t groups = r->codec->decode(r->tables, stage, gathered / 4, r->bytes);
  pass_groups(r, p, groups);
  return groups * 4 == SEXTET_STAGE_SYMBOLS;
}

void sextet_decode_lines(sextet_reader* r) {
  sextet_pattern p;
  if (!find_pattern(r, &p)) return;
  decode_in_batches(r, &p);
  decode_across_gaps(r, &p);
  while (decode_staged(r, &p)) continue;
}

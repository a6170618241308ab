// AVX2: 32 characters to a vector. Shuffles stay inside each 128-bit half, so a half holds four
// groups. The method is that of sse.h. Bit layouts show the most significant bit first.
#include <immintrin.h>

#include "compact.h"
#include "loops.h"

enum { NARROW = 8, WIDE = 32, ENCODE_WIDE = 64 };

SEXTET_INLINE __m256i load(const void* from) { return _mm256_loadu_si256((const __m256i*)from); }
SEXTET_INLINE __m128i load_half(const void* from) { return _mm_loadu_si128((const __m128i*)from); }
SEXTET_INLINE __m256i twice(__m128i half) { return _mm256_broadcastsi128_si256(half); }
SEXTET_INLINE void store(void* to, __m256i vector) { _mm256_storeu_si256((__m256i*)to, vector); }
SEXTET_INLINE void store_half(void* to, __m128i half) { _mm_storeu_si128((__m128i*)to, half); }

// Looks `index` up in XOR-chained rows; see sse.h.
SEXTET_INLINE __m256i look_up_rows(const __m256i* rows, int count, __m256i index) {
  __m256i found = _mm256_shuffle_epi8(rows[0], index);
  for (int row = 1; row < count; row++) {
    index = _mm256_subs_epi8(index, _mm256_set1_epi8(16));
    found = _mm256_xor_si256(found, _mm256_shuffle_epi8(rows[row], index));
  }
  return found;
}

typedef struct {
  bool by_runs;
  __m256i first_end, second_end, offsets, rows[4];
} encoder;

SEXTET_INLINE encoder make_encoder(const sextet_tables* t, bool by_runs) {
  encoder e;
  e.by_runs = by_runs;
  e.first_end = _mm256_set1_epi8((char)t->runs.first_end);
  e.second_end = _mm256_set1_epi8((char)t->runs.second_end);
  e.offsets = twice(load_half(t->runs.offsets));
  for (int row = 0; row < 4; row++) e.rows[row] = twice(load_half(t->symbol_rows[row]));
  return e;
}

// Each half has four groups, which start after the given number of bytes.
SEXTET_INLINE __m256i to_symbols(const encoder* e, __m256i bytes, char low_skip, char high_skip) {
  // in memory    aaaaaabb bbbbcccc ccdddddd
  // each lane    bbbbcccc ccdddddd aaaaaabb bbbbcccc
  const __m256i order = twice(_mm_setr_epi8(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10));
  const __m256i skip = _mm256_setr_m128i(_mm_set1_epi8(low_skip), _mm_set1_epi8(high_skip));
  const __m256i lanes = _mm256_shuffle_epi8(bytes, _mm256_add_epi8(order, skip));
  // moved right  ........ ..cccccc ........ ..aaaaaa
  const __m256i ca = _mm256_mulhi_epu16(lanes, _mm256_set1_epi32(0x04000040));
  // moved left   ..dddddd ........ ..bbbbbb ........
  const __m256i db = _mm256_mullo_epi16(lanes, _mm256_set1_epi32(0x01000010));
  // values       00dddddd 00cccccc 00bbbbbb 00aaaaaa
  const __m256i values =
      _mm256_and_si256(_mm256_blendv_epi8(db, ca, _mm256_set1_epi16(0x00ff)), _mm256_set1_epi8(63));
  if (!e->by_runs) return look_up_rows(e->rows, 4, values);
  const __m256i index = _mm256_sub_epi8(_mm256_subs_epu8(values, e->second_end),
                                        _mm256_cmpgt_epi8(values, e->first_end));
  return _mm256_add_epi8(values, _mm256_shuffle_epi8(e->offsets, index));
}

SEXTET_INLINE bool encode_narrow(const void* e, const uint8_t* bytes, uint8_t* text) {
  // Bytes 0..15 and 8..23: two loads, so as to stay inside the step.
  store(text, to_symbols(e, _mm256_setr_m128i(load_half(bytes), load_half(bytes + 8)), 0, 4));
  return true;
}

SEXTET_INLINE bool encode_wide(const void* e, const uint8_t* bytes, uint8_t* text) {
  encode_narrow(e, bytes, text);
  // The inner vectors have four bytes to spare on each side, so one load does.
  enum { LAST = ENCODE_WIDE / NARROW - 1 };
  for (int i = 1; i < LAST; i++)
    store(text + 32 * i, to_symbols(e, load(bytes + 24 * i - 4), 4, 0));
  return encode_narrow(e, bytes + 24 * LAST, text + 32 * LAST);
}

typedef struct {
  bool by_classes;
  __m256i by_row, by_column, offsets, rows[SEXTET_ROWS];
} decoder;

SEXTET_INLINE decoder make_decoder(const sextet_tables* t, bool by_classes) {
  decoder d;
  d.by_classes = by_classes;
  d.by_row = twice(load_half(t->classes.by_row));
  d.by_column = twice(load_half(t->classes.by_column));
  d.offsets = twice(load_half(t->classes.offsets));
  for (int row = 0; row < SEXTET_ROWS; row++) d.rows[row] = twice(load_half(t->value_rows[row]));
  return d;
}

SEXTET_INLINE __m256i rows_of(__m256i characters) {
  return _mm256_and_si256(_mm256_srli_epi16(characters, 4), _mm256_set1_epi8(15));
}

// A character that is not a symbol leaves a mark in `flaws`.
SEXTET_INLINE __m256i to_values(const decoder* d, __m256i characters, __m256i* flaws) {
  if (d->by_classes) {
    const __m256i row = _mm256_shuffle_epi8(d->by_row, rows_of(characters));
    const __m256i classes = _mm256_andnot_si256(_mm256_shuffle_epi8(d->by_column, characters), row);
    *flaws = _mm256_or_si256(*flaws, classes);
    return _mm256_add_epi8(characters, _mm256_shuffle_epi8(d->offsets, classes));
  }
  const __m256i index = _mm256_subs_epi8(characters, _mm256_set1_epi8(SEXTET_FIRST_ROW * 16));
  const __m256i found = look_up_rows(d->rows, SEXTET_ROWS, index);
  const __m256i values = _mm256_sub_epi8(found, _mm256_set1_epi8(1));
  *flaws = _mm256_or_si256(*flaws, values);
  return values;
}

// Twelve bytes at the start of each half.
SEXTET_INLINE __m256i merge(__m256i values) {
  // each lane    00dddddd 00cccccc 00bbbbbb 00aaaaaa
  // pairs        0000cccc ccdddddd 0000aaaa aabbbbbb
  const __m256i pairs = _mm256_maddubs_epi16(values, _mm256_set1_epi16(0x0140));
  // groups       00000000 aaaaaabb bbbbcccc ccdddddd
  const __m256i groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000));
  const __m128i order = _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1);
  return _mm256_shuffle_epi8(groups, twice(order));
}

SEXTET_INLINE bool is_flawless(const decoder* d, __m256i flaws) {
  const uint8_t flaw_bits = d->by_classes ? SEXTET_CLASS_INVALID : 0x80;
  return _mm256_testz_si256(flaws, _mm256_set1_epi8((char)flaw_bits));
}

// Each half's four spare bytes are to be overwritten by what comes next.
SEXTET_INLINE void store_with_spare(uint8_t* bytes, __m256i values) {
  const __m256i merged = merge(values);
  store_half(bytes, _mm256_castsi256_si128(merged));
  store_half(bytes + 12, _mm256_extracti128_si256(merged, 1));
}

SEXTET_INLINE void store_values(int count, const __m256i* values, uint8_t* bytes) {
  for (int i = 0; i < count - 1; i++, bytes += 24) store_with_spare(bytes, values[i]);
  // The last has no next. As 32-bit words:  0 1 2 . 3 4 5 .  to  0 1 2 3 2 3 4 5
  const __m256i last = _mm256_permutevar8x32_epi32(merge(values[count - 1]),
                                                   _mm256_setr_epi32(0, 1, 2, 4, 2, 4, 5, 6));
  store_half(bytes, _mm256_castsi256_si128(last));
  store_half(bytes + 8, _mm256_extracti128_si256(last, 1));
}

// Each two vectors are a line, and one starts every `line_size` characters.
SEXTET_INLINE bool decode_vectors(int count, const decoder* d, const uint8_t* text,
                                  size_t line_size, uint8_t* bytes) {
  __m256i flaws = _mm256_setzero_si256(), values[WIDE / NARROW];
  for (int i = 0; i < count; i++)
    values[i] = to_values(d, load(text + i / 2 * line_size + i % 2 * 32), &flaws);
  if (!is_flawless(d, flaws)) return false;
  store_values(count, values, bytes);
  return true;
}

SEXTET_INLINE bool decode_narrow(const void* d, const uint8_t* text, uint8_t* bytes) {
  return decode_vectors(1, d, text, 64, bytes);
}

SEXTET_INLINE bool decode_wide(const void* d, const uint8_t* text, uint8_t* bytes) {
  return decode_vectors(WIDE / NARROW, d, text, 64, bytes);
}

SEXTET_INLINE bool decode_pem_pair(const void* d, const uint8_t* text, uint8_t* bytes,
                                   size_t line_size) {
  return decode_vectors(4, d, text, line_size, bytes);
}

// MIME's lines. Each is two vectors and a bit, and the two bits share a fifth vector.
SEXTET_INLINE bool decode_mime_pair(const void* d, const uint8_t* first, uint8_t* bytes,
                                    size_t line_size) {
  const uint8_t* second = first + line_size;
  const size_t groups = SEXTET_MIME_GROUPS, end = (groups - 4) * 4;
  __m256i flaws = _mm256_setzero_si256();
  const __m256i a = to_values(d, load(first), &flaws), b = to_values(d, load(first + 32), &flaws);
  const __m256i c = to_values(d, load(second), &flaws), e = to_values(d, load(second + 32), &flaws);
  const __m256i ends = merge(
      to_values(d, _mm256_setr_m128i(load_half(first + end), load_half(second + end)), &flaws));
  if (!is_flawless(d, flaws)) return false;
  store_with_spare(bytes, a);
  store_with_spare(bytes + 24, b);
  bytes += groups * 3;
  store_half(bytes - 12, _mm256_castsi256_si128(ends));
  store_with_spare(bytes, c);
  store_with_spare(bytes + 24, e);
  bytes += groups * 3;
  const __m128i last = _mm256_extracti128_si256(ends, 1);
  const int last_word = _mm_extract_epi32(last, 2);
  _mm_storel_epi64((__m128i*)(bytes - 12), last);
  memcpy(bytes - 4, &last_word, 4);
  return true;
}

// A place in lines of at least 32 symbols, and how the gaps before it differ from the pattern's.
typedef struct {
  const uint8_t* text;
  sextet_pattern pattern;
  sextet_gap gap;
  uint64_t differences;
} cursor;

SEXTET_INLINE __m256i next_symbols(cursor* c) {
  sextet_pattern* p = &c->pattern;
  __m256i symbols = load(c->text);
  if (p->left < 32) {
    // in memory, with a gap of 2    a b c . . d e f
    // loaded 2 further on           c . . d e f g h
    // joined after `left`           a b c d e f g h
    c->differences |= sextet_differences(c->gap, c->text + p->left);
    c->text += p->gap_size;
    symbols = _mm256_blendv_epi8(load(c->text), symbols, load(sextet_ones_before(p->left)));
    p->left += p->width;
  }
  p->left -= 32;
  c->text += 32;
  return symbols;
}

SEXTET_INLINE bool decode_next(const decoder* d, cursor* c, uint8_t* bytes) {
  __m256i flaws = _mm256_setzero_si256(), values[WIDE / NARROW];
  for (int i = 0; i < WIDE / NARROW; i++) values[i] = to_values(d, next_symbols(c), &flaws);
  if ((c->differences & c->gap.mask) || !is_flawless(d, flaws)) return false;
  store_values(WIDE / NARROW, values, bytes);
  return true;
}

typedef struct {
  bool by_blanks;
  __m256i blanks, ascii_columns, other_columns;
} finder;

SEXTET_INLINE finder make_finder(const sextet_tables* t, bool by_blanks) {
  const finder f = {by_blanks, twice(load_half(t->blanks.by_column)),
                    twice(load_half(t->skip_columns)), twice(load_half(t->skip_columns + 16))};
  return f;
}

// All ones for each skippable character; see sse.h.
SEXTET_INLINE __m256i skippable(const finder* f, __m256i characters) {
  if (f->by_blanks)
    return _mm256_cmpeq_epi8(_mm256_shuffle_epi8(f->blanks, characters), characters);
  const __m256i row =
      _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)0x8040201008040201), rows_of(characters));
  const __m256i flipped = _mm256_xor_si256(characters, _mm256_set1_epi8(-128));
  const __m256i column = _mm256_or_si256(_mm256_shuffle_epi8(f->ascii_columns, characters),
                                         _mm256_shuffle_epi8(f->other_columns, flipped));
  return _mm256_cmpeq_epi8(_mm256_and_si256(column, row), row);
}

SEXTET_INLINE uint64_t find_gaps(const void* f, const uint8_t* text) {
  const uint64_t low = (uint32_t)_mm256_movemask_epi8(skippable(f, load(text)));
  return low | (uint64_t)_mm256_movemask_epi8(skippable(f, load(text + 32))) << 32;
}

SEXTET_INLINE void overlay(void* block, const uint8_t* later, size_t start) {
  __m256i* vectors = block;
  for (int i = 0; i < 2; i++) {
    vectors[i] = _mm256_blendv_epi8(load(later + 32 * i), vectors[i],
                                    load(sextet_ones_before(start) + 32 * i));
  }
}

SEXTET_INLINE size_t drop_gaps(uint64_t gaps, const uint8_t* text, uint8_t* symbols) {
  __m256i block[2] = {load(text), load(text + 32)};
  const size_t kept = sextet_close_gaps(overlay, block, gaps, text);
  for (int i = 0; i < 2; i++) store(symbols + 32 * i, block[i]);
  return kept;
}

// Each loop is inlined once for each kind of alphabet, so no step tests the kind.
static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  if (t->runs.usable) {
    const encoder e = make_encoder(t, true);
    sextet_encode_loop(encode_wide, ENCODE_WIDE, encode_narrow, NARROW, &e, t, *lines, bytes, text);
  } else {
    const encoder e = make_encoder(t, false);
    sextet_encode_loop(encode_wide, ENCODE_WIDE, encode_narrow, NARROW, &e, t, *lines, bytes, text);
  }
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  if (t->classes.usable) {
    const decoder d = make_decoder(t, true);
    return sextet_decode_loop(decode_wide, WIDE, decode_narrow, NARROW, &d, t, text, groups, bytes);
  }
  const decoder d = make_decoder(t, false);
  return sextet_decode_loop(decode_wide, WIDE, decode_narrow, NARROW, &d, t, text, groups, bytes);
}

static size_t decode_batches(const sextet_tables* t, const sextet_lines* lines, const uint8_t* text,
                             uint8_t* bytes) {
  if (!t->classes.usable) return 0;
  const decoder d = make_decoder(t, true);
  return sextet_decode_batches(decode_pem_pair, 2, SEXTET_PEM_GROUPS, &d, lines, text, bytes) +
         sextet_decode_batches(decode_mime_pair, 2, SEXTET_MIME_GROUPS, &d, lines, text, bytes);
}

static size_t decode_across_gaps(const sextet_tables* t, const sextet_pattern* pattern,
                                 const uint8_t* text, size_t groups, uint8_t* bytes) {
  if (!t->classes.usable || pattern->width < 32) return 0;
  const decoder d = make_decoder(t, true);
  cursor c = {text, *pattern, sextet_gap_of(pattern->gap, pattern->gap_size), 0};
  size_t done = 0;
  while (groups - done >= WIDE && decode_next(&d, &c, bytes + done * 3)) done += WIDE;
  return done;
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  const finder shortcut = make_finder(t, true), general = make_finder(t, false);
  return t->blanks.usable
             ? sextet_compact_loop(find_gaps, drop_gaps, &shortcut, text, length, symbols, room)
             : sextet_compact_loop(find_gaps, drop_gaps, &general, text, length, symbols, room);
}

const sextet_codec sextet_avx2 = {NARROW, encode, decode, decode_batches, decode_across_gaps,
                                  compact};

// The 128-bit steps that the ssse3 and sse41 codecs have in common. All need SSSE3 at most.
// Splitting and merging by multiplication: Muła and Lemire, "Faster Base64 Encoding and Decoding
// Using AVX2 Instructions" (2018). Bit layouts show the most significant bit first.
#ifndef SEXTET_SSE_H
#define SEXTET_SSE_H

#include <tmmintrin.h>

#include "compact.h"
#include "loops.h"

enum { NARROW = 4, WIDE = 16 };

SEXTET_INLINE __m128i load(const void* from) { return _mm_loadu_si128((const __m128i*)from); }
SEXTET_INLINE __m128i load_half(const void* from) { return _mm_loadl_epi64((const __m128i*)from); }
SEXTET_INLINE void store(void* to, __m128i vector) { _mm_storeu_si128((__m128i*)to, vector); }
SEXTET_INLINE void store_half(void* to, __m128i vector) { _mm_storel_epi64((__m128i*)to, vector); }

SEXTET_INLINE int load_word(const uint8_t* from) {
  int word;
  memcpy(&word, from, 4);
  return word;
}

// Not by pinsrd, which is slower from memory than these two instructions.
SEXTET_INLINE __m128i load_twelve(const uint8_t* from) {
  return _mm_unpacklo_epi64(load_half(from), _mm_cvtsi32_si128(load_word(from + 8)));
}

SEXTET_INLINE void store_word(uint8_t* to, int word) { memcpy(to, &word, 4); }

typedef struct {
  bool by_runs;
  __m128i first_end, second_end, offsets;
  const sextet_tables* tables;
} encoder;

SEXTET_INLINE encoder make_encoder(const sextet_tables* t, bool by_runs) {
  const encoder e = {by_runs, _mm_set1_epi8((char)t->runs.first_end),
                     _mm_set1_epi8((char)t->runs.second_end), load(t->runs.offsets), t};
  return e;
}

// Four groups, which start `skipped` bytes into the vector, each to a 32-bit lane.
SEXTET_INLINE __m128i spread(__m128i bytes, char skipped) {
  // in memory    aaaaaabb bbbbcccc ccdddddd
  // each lane    bbbbcccc ccdddddd aaaaaabb bbbbcccc
  const __m128i order = _mm_setr_epi8(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10);
  return _mm_shuffle_epi8(bytes, _mm_add_epi8(order, _mm_set1_epi8(skipped)));
}

// from lanes     ........ ..cccccc ........ ..aaaaaa
SEXTET_INLINE __m128i move_right(__m128i lanes) {
  return _mm_mulhi_epu16(lanes, _mm_set1_epi32(0x04000040));
}

// from lanes     ..dddddd ........ ..bbbbbb ........
SEXTET_INLINE __m128i move_left(__m128i lanes) {
  return _mm_mullo_epi16(lanes, _mm_set1_epi32(0x01000010));
}

SEXTET_INLINE __m128i symbols_by_runs(const encoder* e, __m128i values) {
  const __m128i index =
      _mm_sub_epi8(_mm_subs_epu8(values, e->second_end), _mm_cmpgt_epi8(values, e->first_end));
  return _mm_add_epi8(values, _mm_shuffle_epi8(e->offsets, index));
}

// Looks `index` up in XOR-chained rows. It drops by 16 for each row, and once it is negative the
// shuffle gives zero, so only the rows up to its own are XORed. Negative from the start gives zero.
SEXTET_INLINE __m128i look_up_rows(const uint8_t (*rows)[16], int count, __m128i index) {
  __m128i found = _mm_shuffle_epi8(load(rows[0]), index);
  for (int row = 1; row < count; row++) {
    index = _mm_subs_epi8(index, _mm_set1_epi8(16));
    found = _mm_xor_si128(found, _mm_shuffle_epi8(load(rows[row]), index));
  }
  return found;
}

typedef __m128i (*symbol_lookup)(const encoder* e, __m128i lanes);

SEXTET_INLINE bool encode_four_vectors(symbol_lookup to_symbols, const encoder* e,
                                       const uint8_t* bytes, uint8_t* text) {
  store(text, to_symbols(e, spread(load(bytes), 0)));
  store(text + 16, to_symbols(e, spread(load(bytes + 12), 0)));
  store(text + 32, to_symbols(e, spread(load(bytes + 24), 0)));
  // Loaded four bytes early, so as to end with the step.
  store(text + 48, to_symbols(e, spread(load(bytes + 32), 4)));
  return true;
}

// The loop is inlined once for each kind of alphabet, so no step tests the kind.
SEXTET_INLINE void sse_encode(sextet_step wide, sextet_step narrow, const sextet_tables* t,
                              const sextet_lines* lines, const uint8_t* bytes, uint8_t* text) {
  const encoder shortcut = make_encoder(t, true), general = make_encoder(t, false);
  if (t->runs.usable) {
    sextet_encode_loop(wide, WIDE, narrow, NARROW, &shortcut, t, *lines, bytes, text);
  } else {
    sextet_encode_loop(wide, WIDE, narrow, NARROW, &general, t, *lines, bytes, text);
  }
}

typedef struct {
  bool by_classes;
  __m128i by_row, by_column, offsets;
  const sextet_tables* tables;
} decoder;

SEXTET_INLINE decoder make_decoder(const sextet_tables* t, bool by_classes) {
  const decoder d = {by_classes, load(t->classes.by_row), load(t->classes.by_column),
                     load(t->classes.offsets), t};
  return d;
}

SEXTET_INLINE __m128i rows_of(__m128i characters) {
  return _mm_and_si128(_mm_srli_epi16(characters, 4), _mm_set1_epi8(15));
}

// The bits of `flaws` that mean a bad character.
SEXTET_INLINE uint8_t flaw_bits(const decoder* d) {
  return d->by_classes ? SEXTET_CLASS_INVALID : 0x80;
}

// Sixteen characters to their values. A character that is not a symbol leaves a mark in `flaws`.
SEXTET_INLINE __m128i to_values(const decoder* d, __m128i characters, __m128i* flaws) {
  if (d->by_classes) {
    // A character over 0x7f selects no column, so nothing clears its row's invalid bits.
    const __m128i classes = _mm_andnot_si128(_mm_shuffle_epi8(d->by_column, characters),
                                             _mm_shuffle_epi8(d->by_row, rows_of(characters)));
    *flaws = _mm_or_si128(*flaws, classes);
    return _mm_add_epi8(characters, _mm_shuffle_epi8(d->offsets, classes));
  }
  const __m128i index = _mm_subs_epi8(characters, _mm_set1_epi8(SEXTET_FIRST_ROW * 16));
  const __m128i values =
      _mm_sub_epi8(look_up_rows(d->tables->value_rows, SEXTET_ROWS, index), _mm_set1_epi8(1));
  *flaws = _mm_or_si128(*flaws, values);
  return values;
}

// Sixteen values to twelve bytes, at the start of the vector.
SEXTET_INLINE __m128i merge(__m128i values) {
  // each lane    00dddddd 00cccccc 00bbbbbb 00aaaaaa
  // pairs        0000cccc ccdddddd 0000aaaa aabbbbbb
  const __m128i pairs = _mm_maddubs_epi16(values, _mm_set1_epi16(0x0140));
  // groups       00000000 aaaaaabb bbbbcccc ccdddddd
  const __m128i groups = _mm_madd_epi16(pairs, _mm_set1_epi32(0x00011000));
  return _mm_shuffle_epi8(groups,
                          _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1));
}

typedef bool (*flaw_test)(const decoder* d, __m128i flaws);
typedef void (*twelve_byte_store)(uint8_t* bytes, __m128i merged);

SEXTET_INLINE bool decode_vectors(int count, flaw_test is_flawless, twelve_byte_store store_twelve,
                                  const decoder* d, const uint8_t* text, uint8_t* bytes) {
  __m128i flaws = _mm_setzero_si128(), values[WIDE / NARROW];
  for (int i = 0; i < count; i++) values[i] = to_values(d, load(text + 16 * i), &flaws);
  if (!is_flawless(d, flaws)) return false;
  // Each vector's four spare bytes are overwritten by the next vector. The last has no next.
  for (int i = 0; i < count - 1; i++) store(bytes + 12 * i, merge(values[i]));
  store_twelve(bytes + 12 * (count - 1), merge(values[count - 1]));
  return true;
}

SEXTET_INLINE size_t sse_decode(sextet_step wide, sextet_step narrow, const sextet_tables* t,
                                const uint8_t* text, size_t groups, uint8_t* bytes) {
  const decoder shortcut = make_decoder(t, true), general = make_decoder(t, false);
  return t->classes.usable
             ? sextet_decode_loop(wide, WIDE, narrow, NARROW, &shortcut, t, text, groups, bytes)
             : sextet_decode_loop(wide, WIDE, narrow, NARROW, &general, t, text, groups, bytes);
}

typedef struct {
  bool by_blanks;
  __m128i blanks, ascii_columns, other_columns;
} finder;

SEXTET_INLINE finder make_finder(const sextet_tables* t, bool by_blanks) {
  const finder f = {by_blanks, load(t->blanks.by_column), load(t->skip_columns),
                    load(t->skip_columns + 16)};
  return f;
}

// All ones for each skippable character. A shuffle gives zero where its index has the top bit set.
SEXTET_INLINE __m128i skippable(const finder* f, __m128i characters) {
  if (f->by_blanks) return _mm_cmpeq_epi8(_mm_shuffle_epi8(f->blanks, characters), characters);
  // character    trrrcccc     t picks the table, cccc its entry, and rrr a bit of that
  const __m128i row =
      _mm_shuffle_epi8(_mm_set1_epi64x((long long)0x8040201008040201), rows_of(characters));
  const __m128i flipped = _mm_xor_si128(characters, _mm_set1_epi8(-128));
  const __m128i column = _mm_or_si128(_mm_shuffle_epi8(f->ascii_columns, characters),
                                      _mm_shuffle_epi8(f->other_columns, flipped));
  return _mm_cmpeq_epi8(_mm_and_si128(column, row), row);
}

SEXTET_INLINE uint64_t find_gaps(const void* f, const uint8_t* text) {
  uint64_t gaps = 0;
  for (int at = 0; at < SEXTET_BLOCK; at += 16) {
    gaps |= (uint64_t)(unsigned)_mm_movemask_epi8(skippable(f, load(text + at))) << at;
  }
  return gaps;
}

SEXTET_INLINE void overlay(void* block, const uint8_t* later, size_t start) {
  __m128i* vectors = block;
  for (int i = 0; i < 4; i++) {
    const __m128i stays = load(sextet_ones_before(start) + 16 * i);
    vectors[i] = _mm_or_si128(_mm_and_si128(stays, vectors[i]),
                              _mm_andnot_si128(stays, load(later + 16 * i)));
  }
}

SEXTET_INLINE size_t drop_gaps(uint64_t gaps, const uint8_t* text, uint8_t* symbols) {
  __m128i block[4] = {load(text), load(text + 16), load(text + 32), load(text + 48)};
  const size_t kept = sextet_close_gaps(overlay, block, gaps, text);
  for (int i = 0; i < 4; i++) store(symbols + 16 * i, block[i]);
  return kept;
}

static inline sextet_progress sse_compact(const sextet_tables* t, const uint8_t* text,
                                          size_t length, uint8_t* symbols, size_t room) {
  const finder shortcut = make_finder(t, true), general = make_finder(t, false);
  return t->blanks.usable
             ? sextet_compact_loop(find_gaps, drop_gaps, &shortcut, text, length, symbols, room)
             : sextet_compact_loop(find_gaps, drop_gaps, &general, text, length, symbols, room);
}

#endif

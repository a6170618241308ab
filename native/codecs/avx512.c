// AVX-512 with VBMI and VBMI2: 64 characters to a vector. One permute looks up a whole alphabet,
// so all alphabets run at one speed. Method: Muła and Lemire, "Base64 encoding and decoding at
// almost the speed of a memory copy" (2019). Bit layouts show the most significant bit first.
#include <immintrin.h>

#include "loops.h"

enum { NARROW = 16, WIDE = 64 };

static const __mmask64 FIRST_48_BYTES = 0xffffffffffff;

SEXTET_INLINE __m512i load(const void* from) { return _mm512_loadu_si512(from); }
SEXTET_INLINE void store(void* to, __m512i vector) { _mm512_storeu_si512(to, vector); }

// GCC would otherwise load the vector again for each use.
SEXTET_INLINE __m512i in_register(__m512i vector) {
#if defined(__GNUC__) && defined(__AVX512F__)
  __asm__("" : "+v"(vector));
#endif
  return vector;
}

#define FOUR(entries, n) entries(n), entries(n + 1), entries(n + 2), entries(n + 3)
#define SIXTEEN(entries, n) \
  FOUR(entries, n), FOUR(entries, n + 4), FOUR(entries, n + 8), FOUR(entries, n + 12)

// in memory    aaaaaabb bbbbcccc ccdddddd
// each lane    bbbbcccc ccdddddd aaaaaabb bbbbcccc
#define SPREAD(group) 3 * (group) + 1, 3 * (group), 3 * (group) + 2, 3 * (group) + 1
static const uint8_t spread_order[64] = {SIXTEEN(SPREAD, 0)};

// each lane    00000000 aaaaaabb bbbbcccc ccdddddd
// in memory    aaaaaabb bbbbcccc ccdddddd
// This covers two vectors of lanes, so that a permute may straddle them.
#define GATHER(lane) 4 * (lane) + 2, 4 * (lane) + 1, 4 * (lane)
static const uint8_t gather_order[96] = {SIXTEEN(GATHER, 0), SIXTEEN(GATHER, 16)};

// Sixteen groups, which start `skipped` bytes into the vector.
SEXTET_INLINE __m512i to_symbols(const __m512i* symbols, __m512i bytes, char skipped) {
  const __m512i order = _mm512_add_epi8(load(spread_order), _mm512_set1_epi8(skipped));
  const __m512i lanes = _mm512_permutexvar_epi8(order, bytes);
  // a, b, c and d start at bits 10, 4, 22 and 16. The lookup ignores each byte's top two bits.
  // values       ..dddddd ..cccccc ..bbbbbb ..aaaaaa
  const __m512i values = _mm512_multishift_epi64_epi8(_mm512_set1_epi64(0x3036242a1016040a), lanes);
  return _mm512_permutexvar_epi8(values, *symbols);
}

SEXTET_INLINE bool encode_narrow(const void* symbols, const uint8_t* bytes, uint8_t* text) {
  store(text, to_symbols(symbols, _mm512_maskz_loadu_epi8(FIRST_48_BYTES, bytes), 0));
  return true;
}

SEXTET_INLINE bool encode_wide(const void* symbols, const uint8_t* bytes, uint8_t* text) {
  // The last is loaded sixteen bytes early, so as to end with the step.
  const __m512i a = load(bytes), b = load(bytes + 48), c = load(bytes + 96), d = load(bytes + 128);
  store(text, to_symbols(symbols, a, 0));
  store(text + 64, to_symbols(symbols, b, 0));
  store(text + 128, to_symbols(symbols, c, 0));
  store(text + 192, to_symbols(symbols, d, 16));
  return true;
}

// The values of 128 characters.
typedef struct {
  __m512i low, high;
} value_table;

SEXTET_INLINE value_table load_table(const uint8_t* values) {
  const value_table table = {load(values), load(values + 64)};
  return table;
}

// Ignores each character's top bit.
SEXTET_INLINE __m512i look_up(const value_table* table, __m512i characters) {
  return _mm512_permutex2var_epi8(table->low, characters, table->high);
}

typedef struct {
  value_table ascii;
  __m512i pair_weights, group_weights, order;
} decoder;

// A character that is not a symbol sets its top bit in `flaws`.
SEXTET_INLINE __m512i to_groups(const decoder* d, const uint8_t* text, __m512i* flaws) {
  enum { A_OR_B_OR_C = 0xfe };
  const __m512i characters = in_register(load(text)), values = look_up(&d->ascii, characters);
  *flaws = _mm512_ternarylogic_epi32(*flaws, characters, values, A_OR_B_OR_C);
  // each lane    00dddddd 00cccccc 00bbbbbb 00aaaaaa
  // pairs        0000cccc ccdddddd 0000aaaa aabbbbbb
  const __m512i pairs = _mm512_maddubs_epi16(values, d->pair_weights);
  // groups       00000000 aaaaaabb bbbbcccc ccdddddd
  return _mm512_madd_epi16(pairs, d->group_weights);
}

SEXTET_INLINE bool decode_narrow(const void* state, const uint8_t* text, uint8_t* bytes) {
  __m512i flaws = _mm512_setzero_si512();
  const __m512i groups = to_groups(state, text, &flaws);
  if (_mm512_movepi8_mask(flaws)) return false;
  // Two plain stores are faster than one with a mask.
  const __m512i gathered = _mm512_permutexvar_epi8(((const decoder*)state)->order, groups);
  _mm256_storeu_si256((__m256i*)bytes, _mm512_castsi512_si256(gathered));
  _mm_storeu_si128((__m128i*)(bytes + 32), _mm512_extracti32x4_epi32(gathered, 2));
  return true;
}

SEXTET_INLINE bool decode_wide(const void* state, const uint8_t* text, uint8_t* bytes) {
  __m512i flaws = _mm512_setzero_si512();
  const __m512i a = to_groups(state, text, &flaws), b = to_groups(state, text + 64, &flaws);
  const __m512i c = to_groups(state, text + 128, &flaws), d = to_groups(state, text + 192, &flaws);
  if (_mm512_movepi8_mask(flaws)) return false;
  // Four results of 48 bytes fill three stores:  48 a + 16 b,  32 b + 32 c,  16 c + 48 d
  store(bytes, _mm512_permutex2var_epi8(a, load(gather_order), b));
  store(bytes + 64, _mm512_permutex2var_epi8(b, load(gather_order + 16), c));
  store(bytes + 128, _mm512_permutex2var_epi8(c, load(gather_order + 32), d));
  return true;
}

SEXTET_INLINE int compact_vector(const void* state, const uint8_t* text, uint8_t* symbols) {
  const value_table* tables = state;
  const __m512i characters = in_register(load(text));
  const __m512i values =
      _mm512_mask_blend_epi8(_mm512_movepi8_mask(characters), look_up(&tables[0], characters),
                             look_up(&tables[1], characters));
  if (_mm512_cmpeq_epi8_mask(values, _mm512_set1_epi8((char)SEXTET_STOP))) return -1;
  const uint64_t keep = ~(uint64_t)_mm512_movepi8_mask(values);
  store(symbols, _mm512_mask_compress_epi8(characters, keep, characters));
  return (int)_mm_popcnt_u64(keep);
}

static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  const __m512i symbols = load(t->symbols);
  sextet_encode_loop(encode_wide, WIDE, encode_narrow, NARROW, &symbols, t, *lines, bytes, text);
}

static size_t decode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* text,
                     uint8_t* bytes) {
  const decoder d = {load_table(t->values), in_register(_mm512_set1_epi16(0x0140)),
                     in_register(_mm512_set1_epi32(0x00011000)), in_register(load(gather_order))};
  return sextet_decode_loop(decode_wide, WIDE, decode_narrow, NARROW, &d, t, *lines, text, bytes);
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  const value_table tables[2] = {load_table(t->values), load_table(t->values + 128)};
  return sextet_compact_loop(compact_vector, 64, tables, text, length, symbols, room);
}

const sextet_codec sextet_avx512 = {NARROW, encode, decode, compact};

// SSE4.1: the arithmetic of sse.h, with one instruction to validate (ptest), byte blends
// (pblendvb), and a direct store of a vector's third word (pextrd).
#include <smmintrin.h>

#include "sse.h"

SEXTET_INLINE __m128i to_symbols(const encoder* e, __m128i lanes) {
  // blended      ..dddddd ..cccccc ..bbbbbb ..aaaaaa
  const __m128i blended =
      _mm_blendv_epi8(move_left(lanes), move_right(lanes), _mm_set1_epi16(0x00ff));
  const __m128i values = _mm_and_si128(blended, _mm_set1_epi8(63));
  if (e->by_runs) return symbols_by_runs(e, values);
  // value        00yxcccc     cccc is the place in each quarter of the alphabet
  // moved by 3   x.......     picks between neighbouring quarters
  // moved by 2   y.......     picks between the halves
  const uint8_t* symbols = e->tables->symbols;
  const __m128i x = _mm_slli_epi16(values, 3), y = _mm_slli_epi16(values, 2);
  const __m128i low = _mm_blendv_epi8(_mm_shuffle_epi8(load(symbols), values),
                                      _mm_shuffle_epi8(load(symbols + 16), values), x);
  const __m128i high = _mm_blendv_epi8(_mm_shuffle_epi8(load(symbols + 32), values),
                                       _mm_shuffle_epi8(load(symbols + 48), values), x);
  return _mm_blendv_epi8(low, high, y);
}

SEXTET_INLINE bool encode_narrow(const void* e, const uint8_t* bytes, uint8_t* text) {
  store(text, to_symbols(e, spread(load_twelve(bytes), 0)));
  return true;
}

SEXTET_INLINE bool encode_wide(const void* e, const uint8_t* bytes, uint8_t* text) {
  return encode_four_vectors(to_symbols, e, bytes, text);
}

SEXTET_INLINE bool is_flawless(const decoder* d, __m128i flaws) {
  return _mm_testz_si128(flaws, _mm_set1_epi8((char)flaw_bits(d)));
}

SEXTET_INLINE void store_twelve(uint8_t* bytes, __m128i merged) {
  store_half(bytes, merged);
  store_word(bytes + 8, _mm_extract_epi32(merged, 2));
}

SEXTET_INLINE bool decode_narrow(const void* d, const uint8_t* text, uint8_t* bytes) {
  return decode_vectors(1, is_flawless, store_twelve, d, text, bytes);
}

SEXTET_INLINE bool decode_wide(const void* d, const uint8_t* text, uint8_t* bytes) {
  return decode_vectors(WIDE / NARROW, is_flawless, store_twelve, d, text, bytes);
}

static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  sse_encode(encode_wide, encode_narrow, t, lines, bytes, text);
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  return sse_decode(decode_wide, decode_narrow, t, text, groups, bytes);
}

const sextet_codec sextet_sse41 = {NARROW, encode, decode, NULL, NULL, sse_compact};

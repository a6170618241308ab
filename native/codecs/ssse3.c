// SSSE3: 16 characters to a vector. The arithmetic is in sse.h.
#include "sse.h"

SEXTET_INLINE __m128i to_symbols(const encoder* e, __m128i lanes) {
  // values       00dddddd 00cccccc 00bbbbbb 00aaaaaa
  const __m128i values = _mm_or_si128(_mm_and_si128(move_right(lanes), _mm_set1_epi16(0x003f)),
                                      _mm_and_si128(move_left(lanes), _mm_set1_epi16(0x3f00)));
  return e->by_runs ? symbols_by_runs(e, values) : look_up_rows(e->tables->symbol_rows, 4, values);
}

SEXTET_INLINE bool encode_narrow(const void* e, const uint8_t* bytes, uint8_t* text) {
  store(text, to_symbols(e, spread(load_twelve(bytes), 0)));
  return true;
}

SEXTET_INLINE bool encode_wide(const void* e, const uint8_t* bytes, uint8_t* text) {
  return encode_four_vectors(to_symbols, e, bytes, text);
}

// Only top bits can be tested, so a saturating add carries any flaw bit up there.
SEXTET_INLINE bool is_flawless(const decoder* d, __m128i flaws) {
  return _mm_movemask_epi8(_mm_adds_epu8(flaws, _mm_set1_epi8((char)(flaw_bits(d) & 0x7f)))) == 0;
}

SEXTET_INLINE void store_twelve(uint8_t* bytes, __m128i merged) {
  store_half(bytes, merged);
  store_word(bytes + 8, _mm_cvtsi128_si32(_mm_srli_si128(merged, 8)));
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

const sextet_codec sextet_ssse3 = {NARROW, encode, decode, NULL, NULL, sse_compact};

// Drops characters from a vector, on x86 CPUs that have no instruction for it.
#ifndef SEXTET_PACK_H
#define SEXTET_PACK_H

#include <tmmintrin.h>
#if defined(_MSC_VER)
#include <intrin.h>
#endif

#include "loops.h"

// Of 32 characters, and 32 if none is set.
SEXTET_INLINE unsigned sextet_first_set(uint32_t bits) {
#if defined(_MSC_VER) && !defined(__clang__)
  unsigned long index;
  return _BitScanForward(&index, bits) ? index : 32;
#else
  return (unsigned)__builtin_ctzll(bits | UINT64_C(1) << 32);
#endif
}

// Ragged lines leave most blocks of 32 characters with one line break or none, which no branch
// could predict. This takes both alike, and returns how many it kept, or -1 for any other block.
// `others` marks the characters that are not symbols.
SEXTET_INLINE int sextet_drop_line_break(const sextet_tables* t, uint32_t others,
                                         const uint8_t* text, uint8_t* symbols) {
  // others       00011000
  // first        00001000
  // after        00100000     the carry runs through the break
  const uint32_t first = others & (0 - others), after = others + first;
  const size_t start = sextet_first_set(others), end = sextet_first_set(after);
  if ((others & ~(first * 3)) || t->values[text[start]] == SEXTET_STOP ||
      t->values[text[end - 1]] == SEXTET_STOP)
    return -1;
  memcpy(symbols, text, 32);
  memcpy(symbols + start, text + end, 32);
  return (int)(32 - (end - start));
}

// Moves the characters that `keep` marks to the front, eight at a time, and returns their number.
SEXTET_INLINE int sextet_pack(const sextet_tables* t, __m128i characters, unsigned keep,
                              uint8_t* to) {
  int kept = 0;
  for (int half = 0; half < 2; half++) {
    const unsigned mask = keep >> 8 * half & 0xff;
    const __m128i order = _mm_loadl_epi64((const __m128i*)t->pack_order[mask]);
    _mm_storel_epi64((__m128i*)(to + kept), _mm_shuffle_epi8(characters, order));
    kept += t->pack_count[mask];
    characters = _mm_srli_si128(characters, 8);
  }
  return kept;
}

#endif

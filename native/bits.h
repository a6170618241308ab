#ifndef SEXTET_BITS_H
#define SEXTET_BITS_H

#include "codec.h"

// `bits` must not be zero.
#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
SEXTET_INLINE size_t sextet_trailing_zeros(uint64_t bits) {
  unsigned long index;
  // In halves, which 32-bit CPUs have too.
  if (_BitScanForward(&index, (unsigned long)bits)) return index;
  _BitScanForward(&index, (unsigned long)(bits >> 32));
  return 32 + index;
}
#else
SEXTET_INLINE size_t sextet_trailing_zeros(uint64_t bits) { return (size_t)__builtin_ctzll(bits); }
#endif

#endif

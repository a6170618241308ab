// Stands in for the compiler's header, so that the avx512 codec runs on any CPU through SIMDe.
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/x86/avx512.h>

typedef simde__mmask16 __mmask16;
typedef simde__mmask64 __mmask64;

// Debian 12's alias has the wrong arguments.
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16

// What SIMDe lacks.
static inline __m512i _mm512_mask_compress_epi8(__m512i rest, __mmask64 mask, __m512i vector) {
  uint8_t from[64], to[64];
  _mm512_storeu_si512(from, vector);
  _mm512_storeu_si512(to, rest);
  for (int i = 0, kept = 0; i < 64; i++) {
    if (mask >> i & 1) to[kept++] = from[i];
  }
  return _mm512_loadu_si512(to);
}

#define _mm_popcnt_u64 __builtin_popcountll

// Compares a gap of up to eight characters in one load.
#ifndef SEXTET_GAP_H
#define SEXTET_GAP_H

#include <string.h>

#include "codec.h"

typedef struct {
  uint64_t characters, mask;
} sextet_gap;

// It reads eight characters, as the next function does.
SEXTET_INLINE sextet_gap sextet_gap_of(const uint8_t* characters, size_t size) {
  static const uint8_t ones_then_zeros[16] = {255, 255, 255, 255, 255, 255, 255, 255};
  sextet_gap gap;
  memcpy(&gap.characters, characters, 8);
  memcpy(&gap.mask, ones_then_zeros + 8 - size, 8);
  return gap;
}

// Only the bits of `gap.mask` count.
SEXTET_INLINE uint64_t sextet_differences(sextet_gap gap, const uint8_t* text) {
  uint64_t found;
  memcpy(&found, text, 8);
  return found ^ gap.characters;
}

#endif

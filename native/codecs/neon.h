// The steps that neon32 and neon64 have in common. Interleaved loads and stores give each place in
// a group a vector of its own, so a step is sixteen groups. The two differ in their table lookups.
#ifndef SEXTET_NEON_H
#define SEXTET_NEON_H

#include <arm_neon.h>

#include "compact.h"
#include "loops.h"

enum { NARROW = 16 };

typedef uint8x16_t (*lookup)(const void* table, uint8x16_t index);
typedef bool (*top_bit_test)(uint8x16_t vector);

SEXTET_INLINE bool encode_sixteen_groups(lookup to_symbols, const void* table, const uint8_t* bytes,
                                         uint8_t* text) {
  // x = aaaaaabb   y = bbbbcccc   z = ccdddddd
  const uint8x16x3_t in = vld3q_u8(bytes);
  const uint8x16_t x = in.val[0], y = in.val[1], z = in.val[2], six_bits = vdupq_n_u8(63);
  uint8x16x4_t out;
  // 00aaaaaa
  out.val[0] = to_symbols(table, vshrq_n_u8(x, 2));
  // 0000bbbb, then x inserted above:  aabbbbbb
  out.val[1] = to_symbols(table, vandq_u8(vsliq_n_u8(vshrq_n_u8(y, 4), x, 4), six_bits));
  // 000000cc, then y inserted above:  bbcccccc
  out.val[2] = to_symbols(table, vandq_u8(vsliq_n_u8(vshrq_n_u8(z, 6), y, 2), six_bits));
  // ccdddddd
  out.val[3] = to_symbols(table, vandq_u8(z, six_bits));
  vst4q_u8(text, out);
  return true;
}

// Stores 48 bytes, interleaved. The instruction needs three consecutive registers. On AArch64, GCC
// works out each vector in some other register and then copies it, unless those are named.
SEXTET_INLINE void store_three(uint8_t* bytes, uint8x16_t x, uint8x16_t y, uint8x16_t z) {
#if defined(__aarch64__) && defined(__GNUC__) && !defined(__clang__)
  register uint8x16_t first __asm__("v29") = x;
  register uint8x16_t second __asm__("v30") = y;
  register uint8x16_t third __asm__("v31") = z;
  __asm__("st3 {v29.16b - v31.16b}, %0"
          : "=Q"(*(uint8_t(*)[48])bytes)
          : "w"(first), "w"(second), "w"(third));
#else
  const uint8x16x3_t out = {{x, y, z}};
  vst3q_u8(bytes, out);
#endif
}

SEXTET_INLINE bool decode_sixteen_groups(lookup to_marked_values, top_bit_test all_marked,
                                         const void* table, const uint8_t* text, uint8_t* bytes) {
  const uint8x16x4_t in = vld4q_u8(text);
  const uint8x16_t a = to_marked_values(table, in.val[0]), b = to_marked_values(table, in.val[1]);
  const uint8x16_t c = to_marked_values(table, in.val[2]), d = to_marked_values(table, in.val[3]);
  if (!all_marked(vandq_u8(vandq_u8(a, b), vandq_u8(c, d)))) return false;
  // Each insert keeps only the low bits of its first operand, which drops the marks.
  const uint8x16_t x = vsliq_n_u8(vshrq_n_u8(b, 4), a, 2);  // aaaaaabb
  const uint8x16_t y = vsliq_n_u8(vshrq_n_u8(c, 2), b, 4);  // bbbbcccc
  const uint8x16_t z = vsliq_n_u8(d, c, 6);                 // ccdddddd
  store_three(bytes, x, y, z);
  return true;
}

// The bits of sixteen skippable characters, two to a lane. `columns` is `skip_columns`.
SEXTET_INLINE uint8x8_t gaps_in_pairs(lookup look_up_32, const void* columns, const uint8_t* text) {
  // character    trrrcccc
  // entry        000tcccc     and rrr picks a bit of it
  const uint8x16_t characters = vld1q_u8(text);
  const uint8x16_t entry = vbslq_u8(vdupq_n_u8(15), characters, vshrq_n_u8(characters, 3));
  const uint8x16_t row = vandq_u8(vshrq_n_u8(characters, 4), vdupq_n_u8(7));
  const uint8x16_t bit = vshlq_u8(vdupq_n_u8(1), vreinterpretq_s8_u8(row));
  // Lane n keeps only bit n % 8, so that adding neighbours gathers the bits.
  const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  const uint8x16_t gaps = vandq_u8(vtstq_u8(look_up_32(columns, entry), bit), places);
  return vpadd_u8(vget_low_u8(gaps), vget_high_u8(gaps));
}

SEXTET_INLINE uint64_t gaps_in_block(lookup look_up_32, const void* columns, const uint8_t* text) {
  uint8x8_t pairs[4];
  for (int i = 0; i < 4; i++) pairs[i] = gaps_in_pairs(look_up_32, columns, text + 16 * i);
  const uint8x8_t eights = vpadd_u8(vpadd_u8(pairs[0], pairs[1]), vpadd_u8(pairs[2], pairs[3]));
  return vget_lane_u64(vreinterpret_u64_u8(eights), 0);
}

SEXTET_INLINE void overlay(void* block, const uint8_t* later, size_t start) {
  uint8x16_t* vectors = block;
  for (int i = 0; i < 4; i++) {
    vectors[i] = vbslq_u8(vld1q_u8(sextet_ones_before(start) + 16 * i), vectors[i],
                          vld1q_u8(later + 16 * i));
  }
}

SEXTET_INLINE size_t drop_gaps(uint64_t gaps, const uint8_t* text, uint8_t* symbols) {
  uint8x16_t block[4] = {vld1q_u8(text), vld1q_u8(text + 16), vld1q_u8(text + 32),
                         vld1q_u8(text + 48)};
  const size_t kept = sextet_close_gaps(overlay, block, gaps, text);
  for (int i = 0; i < 4; i++) vst1q_u8(symbols + 16 * i, block[i]);
  return kept;
}

#endif

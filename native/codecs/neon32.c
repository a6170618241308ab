// NEON on ARMv7, where one lookup reaches 32 entries for eight lanes. The arithmetic is in neon.h.
#include "neon.h"

SEXTET_INLINE uint8x8x4_t load_part(const uint8_t* from) {
  const uint8x8x4_t part = {
      {vld1_u8(from), vld1_u8(from + 8), vld1_u8(from + 16), vld1_u8(from + 24)}};
  return part;
}

// Looks `index` up in `count` parts of 32 entries. Each later part fills only the lanes in its
// range.
SEXTET_INLINE uint8x16_t look_up_parts(const uint8x8x4_t* parts, int count, uint8x16_t index) {
  uint8x8_t low = vtbl4_u8(parts[0], vget_low_u8(index));
  uint8x8_t high = vtbl4_u8(parts[0], vget_high_u8(index));
  for (int part = 1; part < count; part++) {
    index = vsubq_u8(index, vdupq_n_u8(32));
    low = vtbx4_u8(low, parts[part], vget_low_u8(index));
    high = vtbx4_u8(high, parts[part], vget_high_u8(index));
  }
  return vcombine_u8(low, high);
}

SEXTET_INLINE uint8x16_t to_symbols(const void* parts, uint8x16_t values) {
  return look_up_parts(parts, 2, values);
}

SEXTET_INLINE bool encode_step(const void* parts, const uint8_t* bytes, uint8_t* text) {
  return encode_sixteen_groups(to_symbols, parts, bytes, text);
}

SEXTET_INLINE uint8x16_t to_marked_values(const void* parts, uint8x16_t characters) {
  return look_up_parts(parts, 3, vsubq_u8(characters, vdupq_n_u8(SEXTET_FIRST_ROW * 16)));
}

SEXTET_INLINE bool all_marked(uint8x16_t vector) {
  // Sixteen lanes are folded to four, which is what one move to a core register carries.
  const uint8x8_t eight = vand_u8(vget_low_u8(vector), vget_high_u8(vector));
  const uint32_t four = vget_lane_u32(vreinterpret_u32_u8(vpmin_u8(eight, eight)), 0);
  return (four & 0x80808080) == 0x80808080;
}

SEXTET_INLINE bool decode_step(const void* parts, const uint8_t* text, uint8_t* bytes) {
  return decode_sixteen_groups(to_marked_values, all_marked, parts, text, bytes);
}

// A line of PEM is one step.
SEXTET_INLINE bool decode_pem(const void* parts, const uint8_t* text, uint8_t* bytes,
                              size_t line_size) {
  (void)line_size;
  return decode_step(parts, text, bytes);
}

SEXTET_INLINE uint8x16_t look_up_32(const void* entries, uint8x16_t index) {
  return look_up_parts(entries, 1, index);
}

SEXTET_INLINE uint64_t find_gaps(const void* columns, const uint8_t* text) {
  return gaps_in_block(look_up_32, columns, text);
}

// The tables leave no registers for a wider step.
static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  const uint8x8x4_t parts[2] = {load_part(t->symbols), load_part(t->symbols + 32)};
  sextet_encode_loop(encode_step, NARROW, encode_step, NARROW, parts, t, *lines, bytes, text);
}

SEXTET_INLINE void load_values(const sextet_tables* t, uint8x8x4_t parts[3]) {
  for (int part = 0; part < 3; part++) parts[part] = load_part(t->marked_values + 32 * part);
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  uint8x8x4_t parts[3];
  load_values(t, parts);
  return sextet_decode_loop(decode_step, NARROW, decode_step, NARROW, parts, t, text, groups,
                            bytes);
}

static size_t decode_batches(const sextet_tables* t, const sextet_lines* lines, const uint8_t* text,
                             uint8_t* bytes) {
  uint8x8x4_t parts[3];
  load_values(t, parts);
  return sextet_decode_batches(decode_pem, 1, SEXTET_PEM_GROUPS, parts, lines, text, bytes);
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  const uint8x8x4_t columns = load_part(t->skip_columns);
  return sextet_compact_loop(find_gaps, drop_gaps, &columns, text, length, symbols, room);
}

const sextet_codec sextet_neon32 = {NARROW, encode, decode, decode_batches, NULL, compact};

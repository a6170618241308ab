// NEON on AArch64, where one lookup reaches 64 entries. The arithmetic is in neon.h.
#include "neon.h"

enum { WIDE = 2 * NARROW };

SEXTET_INLINE uint8x16_t to_symbols(const void* symbols, uint8x16_t values) {
  return vqtbl4q_u8(*(const uint8x16x4_t*)symbols, values);
}

SEXTET_INLINE bool encode_narrow(const void* symbols, const uint8_t* bytes, uint8_t* text) {
  return encode_sixteen_groups(to_symbols, symbols, bytes, text);
}

SEXTET_INLINE bool encode_wide(const void* symbols, const uint8_t* bytes, uint8_t* text) {
  return encode_narrow(symbols, bytes, text) && encode_narrow(symbols, bytes + 48, text + 64);
}

// Characters 0x20..0x5f, and 0x60..0x7f. These are pointers to local variables, because GCC keeps a
// struct that holds the vectors themselves on the stack, and reloads it at every step.
typedef struct {
  const uint8x16x4_t* low;
  const uint8x16x2_t* high;
} value_table;

// In llvm-mca's models, two lookups and an OR do better overall than a tbx chain, three lookups of
// 32 entries, or lookups by nibble.
SEXTET_INLINE uint8x16_t to_marked_values(const void* state, uint8x16_t characters) {
  const value_table* table = state;
  return vorrq_u8(vqtbl4q_u8(*table->low, vsubq_u8(characters, vdupq_n_u8(0x20))),
                  vqtbl2q_u8(*table->high, vsubq_u8(characters, vdupq_n_u8(0x60))));
}

SEXTET_INLINE bool all_marked(uint8x16_t vector) { return vminvq_u8(vector) >= 0x80; }

SEXTET_INLINE bool decode_step(const void* table, const uint8_t* text, uint8_t* bytes) {
  return decode_sixteen_groups(to_marked_values, all_marked, table, text, bytes);
}

// A line of PEM is one step.
SEXTET_INLINE bool decode_pem(const void* table, const uint8_t* text, uint8_t* bytes,
                              size_t line_size) {
  (void)line_size;
  return decode_step(table, text, bytes);
}

SEXTET_INLINE uint8x16_t look_up_32(const void* entries, uint8x16_t index) {
  return vqtbl2q_u8(*(const uint8x16x2_t*)entries, index);
}

SEXTET_INLINE uint64_t find_gaps(const void* columns, const uint8_t* text) {
  return gaps_in_block(look_up_32, columns, text);
}

static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  const uint8x16x4_t symbols = vld1q_u8_x4(t->symbols);
  sextet_encode_loop(encode_wide, WIDE, encode_narrow, NARROW, &symbols, t, *lines, bytes, text);
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  const uint8x16x4_t low = vld1q_u8_x4(t->marked_values);
  const uint8x16x2_t high = vld1q_u8_x2(t->marked_values + 64);
  const value_table table = {&low, &high};
  return sextet_decode_loop(decode_step, NARROW, decode_step, NARROW, &table, t, text, groups,
                            bytes);
}

static size_t decode_batches(const sextet_tables* t, const sextet_lines* lines, const uint8_t* text,
                             uint8_t* bytes) {
  const uint8x16x4_t low = vld1q_u8_x4(t->marked_values);
  const uint8x16x2_t high = vld1q_u8_x2(t->marked_values + 64);
  const value_table table = {&low, &high};
  return sextet_decode_batches(decode_pem, 1, SEXTET_PEM_GROUPS, &table, lines, text, bytes);
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  const uint8x16x2_t columns = vld1q_u8_x2(t->skip_columns);
  return sextet_compact_loop(find_gaps, drop_gaps, &columns, text, length, symbols, room);
}

const sextet_codec sextet_neon64 = {NARROW, encode, decode, decode_batches, NULL, compact};

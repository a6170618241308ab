// Portable C: two symbols to a lookup, both ways.
#include "compact.h"
#include "loops.h"

enum { NARROW = 2, WIDE = 8 };

// Compilers turn this into one load, and a byte swap where the CPU needs one.
SEXTET_INLINE uint64_t load_big_endian(const uint8_t* p) {
  return (uint64_t)p[0] << 56 | (uint64_t)p[1] << 48 | (uint64_t)p[2] << 40 | (uint64_t)p[3] << 32 |
         (uint64_t)p[4] << 24 | (uint64_t)p[5] << 16 | (uint64_t)p[6] << 8 | p[7];
}

// The low 48 bits are four 12-bit indexes:  aaaaaabbbbbb ccccccdddddd eeeeeeffffff gggggghhhhhh
SEXTET_INLINE void write_eight_symbols(const sextet_tables* t, uint64_t bits, uint8_t* text) {
  memcpy(text, &t->pairs[bits >> 36 & 0xfff], 2);
  memcpy(text + 2, &t->pairs[bits >> 24 & 0xfff], 2);
  memcpy(text + 4, &t->pairs[bits >> 12 & 0xfff], 2);
  memcpy(text + 6, &t->pairs[bits & 0xfff], 2);
}

SEXTET_INLINE bool encode_narrow(const void* t, const uint8_t* bytes, uint8_t* text) {
  return sextet_encode_group(t, bytes, text) && sextet_encode_group(t, bytes + 3, text + 4);
}

SEXTET_INLINE bool encode_wide(const void* t, const uint8_t* bytes, uint8_t* text) {
  write_eight_symbols(t, load_big_endian(bytes) >> 16, text);
  write_eight_symbols(t, load_big_endian(bytes + 6) >> 16, text + 8);
  write_eight_symbols(t, load_big_endian(bytes + 12) >> 16, text + 16);
  // Loaded two bytes early, so as to end with the step.
  write_eight_symbols(t, load_big_endian(bytes + 16), text + 24);
  return true;
}

// Eight characters to 48 bits, laid out as above. Any that is not a symbol sets the top bit.
SEXTET_INLINE uint64_t read_eight_symbols(const int16_t* pair_values, const uint8_t* text) {
  uint64_t bits = 0;
  for (int i = 0; i < 4; i++) {
    uint16_t pair;
    memcpy(&pair, text + 2 * i, 2);
    bits |= (uint64_t)(int64_t)pair_values[pair] << (36 - 12 * i);
  }
  return bits;
}

// Compilers turn this into a byte swap where the CPU needs one.
SEXTET_INLINE void store_big_endian(uint8_t* p, uint64_t bits, size_t size) {
  const uint64_t swapped = load_big_endian((const uint8_t*)&bits);
  memcpy(p, &swapped, size);
}

SEXTET_INLINE bool decode_narrow(const void* pair_values, const uint8_t* text, uint8_t* bytes) {
  const uint64_t bits = read_eight_symbols(pair_values, text);
  if (bits >> 63) return false;
  store_big_endian(bytes, bits << 16, 6);
  return true;
}

SEXTET_INLINE bool decode_wide(const void* pair_values, const uint8_t* text, uint8_t* bytes) {
  const uint64_t a = read_eight_symbols(pair_values, text);
  const uint64_t b = read_eight_symbols(pair_values, text + 8);
  const uint64_t c = read_eight_symbols(pair_values, text + 16);
  const uint64_t d = read_eight_symbols(pair_values, text + 24);
  if ((a | b | c | d) >> 63) return false;
  // Four results of six bytes fill three words:  aaaaaabb bbbbcccc ccdddddd, a letter to a byte
  store_big_endian(bytes, a << 16 | b >> 32, 8);
  store_big_endian(bytes + 8, b << 32 | c >> 16, 8);
  store_big_endian(bytes + 16, c << 48 | d, 8);
  return true;
}

static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  sextet_encode_loop(encode_wide, WIDE, encode_narrow, NARROW, t, t, *lines, bytes, text);
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  return sextet_decode_loop(decode_wide, WIDE, decode_narrow, NARROW, t->pair_values, t, text,
                            groups, bytes);
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  return sextet_compact_singly(t, text, length, symbols, room);
}

const sextet_codec sextet_scalar = {NARROW, encode, decode, NULL, NULL, compact};

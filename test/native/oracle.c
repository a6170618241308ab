#include "oracle.h"

#include <string.h>

char check_context[128];

const char* const named_alphabets[NAMED_ALPHABETS] = {
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_",
    "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789$_",
    "!\"#$%&'(),-.:;<>@[]^`_{|}~abcdefghijklmnopqrstuvwxyz0123456789+?",
};

uint32_t next_random(uint32_t* state) {
  *state = *state * 1664525 + 1013904223;
  return *state >> 8;
}

// Few swaps leave long runs, which is where the codecs' shortcuts only just apply, or only just do
// not.
void shuffle_alphabet(uint32_t seed, char alphabet[64]) {
  char pool[93];
  size_t size = 64;
  memcpy(pool, named_alphabets[seed % NAMED_ALPHABETS], 64);
  for (char character = '!'; character <= '~'; character++) {
    if (character != '=' && !memchr(pool, character, size)) pool[size++] = character;
  }
  const uint32_t swaps = seed / NAMED_ALPHABETS % 4 == 3 ? 200 : seed / NAMED_ALPHABETS % 4;
  for (uint32_t i = 0; i < swaps; i++) {
    const size_t a = i == 0 ? 63 : next_random(&seed) % size, b = next_random(&seed) % size;
    const char held = pool[a];
    pool[a] = pool[b];
    pool[b] = held;
  }
  memcpy(alphabet, pool, 64);
}

void set_alphabet(sextet_kernel* kernel, const char* alphabet, skip_kind skip) {
  uint8_t values[256];
  memset(values, skip >= SKIP_GARBAGE ? SEXTET_SKIP : SEXTET_STOP, 256);
  for (const char* c = skip == SKIP_WHITESPACE ? "\t\n\f\r " : ""; *c; c++)
    values[(uint8_t)*c] = SEXTET_SKIP;
  values['='] = SEXTET_STOP;
  if (skip == SKIP_GARBAGE_WITH_ALIASES) {
    values['+'] = values['-'] = 62;
    values['/'] = values['_'] = 63;
  }
  for (uint8_t value = 0; value < 64; value++) values[(uint8_t)alphabet[value]] = value;
  CHECK(sextet_tables_init(&kernel->tables, (const uint8_t*)alphabet, values));
  static int16_t pair_values[SEXTET_PAIRS];
  sextet_tables_add_pair_values(&kernel->tables, pair_values);
}

size_t oracle_encode(const sextet_kernel* kernel, const sextet_encoding* work, uint8_t* text) {
  size_t size = 0;
  uint64_t column = work->column;
  uint32_t tail = work->tail;
  for (size_t i = 0; i < work->groups * 4 || (tail & 0xff); i++, column++) {
    if (kernel->line_length > 0 && column == kernel->line_length) {
      if (kernel->crlf) text[size++] = '\r';
      text[size++] = '\n';
      column = 0;
    }
    if (i < work->groups * 4) {
      const uint8_t* group = work->bytes + i / 4 * 3;
      const int bits = group[0] << 16 | group[1] << 8 | group[2];
      text[size++] = kernel->tables.symbols[bits >> (18 - i % 4 * 6) & 63];
    } else {
      text[size++] = (uint8_t)tail;
      tail >>= 8;
    }
  }
  return size;
}

size_t wrap_text(layout lines, const uint8_t* unbroken, size_t length, uint8_t* text) {
  uint32_t seed = (uint32_t)length;
  size_t size = 0, left = lines.width - lines.column % lines.width;
  for (size_t i = 0; i < length; i++, left--) {
    if (left == 0) {
      for (size_t at = 0; at < lines.gap_size; at++) text[size++] = "\r\n "[sextet_min(at, 2)];
      left = lines.width + next_random(&seed) % (lines.raggedness + 1);
    }
    text[size++] = unbroken[i];
  }
  return size;
}

sextet_progress oracle_decode(const sextet_kernel* kernel, const uint8_t* text, size_t length,
                              uint8_t* bytes, size_t room) {
  sextet_progress progress = {0, 0};
  uint32_t bits = 0, symbols = 0;
  for (size_t i = 0; i < length && room - progress.written >= 3; i++) {
    const uint8_t value = kernel->tables.values[text[i]];
    if (value == SEXTET_STOP) break;
    if (value == SEXTET_SKIP) continue;
    bits = bits << 6 | value;
    if (++symbols % 4 != 0) continue;
    for (int shift = 16; shift >= 0; shift -= 8)
      bytes[progress.written++] = (uint8_t)(bits >> shift);
    progress.read = i + 1;
  }
  return progress;
}

void check_decode(const sextet_kernel* kernel, const uint8_t* text, size_t length, uint8_t* bytes,
                  size_t room, sextet_progress expected, const uint8_t* expected_bytes) {
  enum { UNTOUCHED = 0xa5 };
  memset(bytes, UNTOUCHED, room);
  const sextet_progress actual = sextet_decode(kernel, text, length, bytes, room);
  CHECK(actual.read == expected.read);
  CHECK(actual.written == expected.written);
  CHECK(memcmp(bytes, expected_bytes, actual.written) == 0);
  for (size_t i = actual.written; i < room; i++) CHECK(bytes[i] == UNTOUCHED);
}

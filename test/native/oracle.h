// What a kernel should do, written for plainness alone, and the checks that hold codecs to it.
#ifndef SEXTET_ORACLE_H
#define SEXTET_ORACLE_H

#include <stdio.h>
#include <stdlib.h>

#include "kernel.h"

// Says what is being checked, for the failure message.
extern char check_context[128];

#define CHECK(condition)                                                                      \
  ((condition)                                                                                \
       ? (void)0                                                                              \
       : (fprintf(stderr, "%s:%d: %s (%s)\n", __FILE__, __LINE__, #condition, check_context), \
          abort()))

// What the decoding modes ask of a kernel.
typedef enum {
  SKIP_NOTHING,
  SKIP_WHITESPACE,
  SKIP_GARBAGE,
  SKIP_GARBAGE_WITH_ALIASES,
  SKIP_KINDS
} skip_kind;

enum { NAMED_ALPHABETS = 5 };
extern const char* const named_alphabets[NAMED_ALPHABETS];

uint32_t next_random(uint32_t* state);
void shuffle_alphabet(uint32_t seed, char alphabet[64]);
void set_alphabet(sextet_kernel* kernel, const char* alphabet, skip_kind skip);

size_t oracle_encode(const sextet_kernel* kernel, const sextet_encoding* work, uint8_t* text);
// Lines of `width` characters and up to `raggedness` more, with `gap_size` of whitespace between
// each two. The first is `column` shorter.
typedef struct {
  size_t width, raggedness, gap_size, column;
} layout;

size_t wrap_text(layout lines, const uint8_t* unbroken, size_t length, uint8_t* text);

sextet_progress oracle_decode(const sextet_kernel* kernel, const uint8_t* text, size_t length,
                              uint8_t* bytes, size_t room);

// Decodes into `room` bytes at `bytes`, and checks the counts, the bytes and the rest of the room.
void check_decode(const sextet_kernel* kernel, const uint8_t* text, size_t length, uint8_t* bytes,
                  size_t room, sextet_progress expected, const uint8_t* expected_bytes);

#endif

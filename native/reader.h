// Where decoding stands in a text. Another thread may be changing the text, so no bound may depend
// on reading a character twice.
#ifndef SEXTET_READER_H
#define SEXTET_READER_H

#include "kernel.h"

// Broken text is copied to a stage without its gaps, this much at a time, and decoded as one run.
enum { SEXTET_STAGE_SYMBOLS = 8192 };

typedef struct {
  const sextet_codec* codec;
  const sextet_tables* tables;
  const uint8_t* text;
  size_t length;
  uint8_t* bytes;
  size_t room_groups;
} sextet_reader;

static inline void sextet_advance(sextet_reader* r, size_t characters, size_t groups) {
  r->text += characters;
  r->length -= characters;
  r->bytes += groups * 3;
  r->room_groups -= groups;
}

static inline size_t sextet_symbols_to_stage(const sextet_reader* r) {
  return sextet_min(r->room_groups, SEXTET_STAGE_SYMBOLS / 4) * 4;
}

// Takes the next gap and line as the pattern, and decodes for as long as the text keeps to it.
// At least four characters must be left.
void sextet_decode_lines(sextet_reader* r);

#endif

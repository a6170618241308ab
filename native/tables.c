#include "tables.h"

#include <string.h>

static bool is_symbol(const sextet_tables* t, unsigned character) {
  return t->values[character] < 64;
}

static bool is_consistent(const sextet_tables* t) {
  for (unsigned value = 0; value < 64; value++) {
    if (t->values[t->symbols[value]] != value) return false;
  }
  for (unsigned character = 0; character < 256; character++) {
    const uint8_t value = t->values[character];
    const bool printable = character > ' ' && character <= '~';
    if (value < 64 ? !printable : value != SEXTET_SKIP && value != SEXTET_STOP) return false;
  }
  return true;
}

static uint8_t end_of_run(const sextet_tables* t, unsigned value) {
  while (value < 63 && t->symbols[value + 1] == t->symbols[value] + 1) value++;
  return (uint8_t)value;
}

static bool derive_runs(sextet_tables* t) {
  const unsigned first = t->runs.first_end = end_of_run(t, 0);
  const unsigned second = t->runs.second_end = end_of_run(t, first < 63 ? first + 1 : 63);
  for (unsigned value = 0; value < 64; value++) {
    const unsigned index = (value > first) + (value > second ? value - second : 0);
    if (index >= 16) return false;
    t->runs.offsets[index] = (uint8_t)(t->symbols[value] - value);
  }
  return true;
}

// The position of `item` in `set`, to which it is added if new.
static unsigned intern(unsigned* set, unsigned* size, unsigned item) {
  unsigned at = 0;
  while (at < *size && set[at] != item) at++;
  if (at == *size) set[(*size)++] = item;
  return at;
}

static bool classes_match_values(const sextet_tables* t) {
  for (unsigned character = 0; character < 128; character++) {
    const unsigned found =
        t->classes.by_row[character >> 4] & ~t->classes.by_column[character & 15];
    if (((found & SEXTET_CLASS_INVALID) == 0) != is_symbol(t, character)) return false;
    if (!is_symbol(t, character)) continue;
    if ((uint8_t)(character + t->classes.offsets[found]) != t->values[character]) return false;
  }
  return true;
}

// A class is  sssss e oo:
//   sssss  one bit for each shape of row; a column clears it where that shape has a symbol
//   e      set for a symbol whose offset is not its row's, such as "/" beside "+"
//   oo     which of four offsets the row uses
static bool derive_classes(sextet_tables* t) {
  enum { EXCEPTION = 4, FIRST_SHAPE = 8, MOST_SHAPES = 5, MOST_OFFSETS = 4 };
  unsigned shapes[SEXTET_ROWS], offsets[SEXTET_ROWS], shape_count = 0, offset_count = 0;
  memset(t->classes.by_row, SEXTET_CLASS_INVALID, 16);
  memset(t->classes.by_column, EXCEPTION, 16);

  for (unsigned row = SEXTET_FIRST_ROW; row < SEXTET_FIRST_ROW + SEXTET_ROWS; row++) {
    unsigned shape = 0, row_offset = 0;
    for (unsigned column = 0; column < 16; column++) {
      const unsigned character = row * 16 + column;
      if (!is_symbol(t, character)) continue;
      if (shape == 0) row_offset = (uint8_t)(t->values[character] - character);
      shape |= 1u << column;
    }
    if (shape == 0) continue;
    const unsigned shape_bit = (unsigned)FIRST_SHAPE << intern(shapes, &shape_count, shape);
    const unsigned slot = intern(offsets, &offset_count, row_offset);
    if (shape_count > MOST_SHAPES || offset_count > MOST_OFFSETS) return false;

    t->classes.by_row[row] = (uint8_t)(shape_bit | slot);
    for (unsigned column = 0; column < 16; column++) {
      const unsigned character = row * 16 + column;
      if (!is_symbol(t, character)) continue;
      const uint8_t offset = (uint8_t)(t->values[character] - character);
      const uint8_t exception = offset == row_offset ? 0 : EXCEPTION;
      t->classes.by_row[row] |= exception;
      t->classes.by_column[column] =
          (uint8_t)((t->classes.by_column[column] | shape_bit) & ~exception);
      t->classes.offsets[slot | exception] = offset;
    }
  }
  return classes_match_values(t);
}

static uint8_t value_plus_one(const sextet_tables* t, unsigned character) {
  return is_symbol(t, character) ? (uint8_t)(t->values[character] + 1) : 0;
}

static void derive_rows(sextet_tables* t) {
  for (unsigned value = 0; value < 64; value++) {
    t->symbol_rows[value >> 4][value & 15] =
        (uint8_t)(t->symbols[value] ^ (value < 16 ? 0 : t->symbols[value - 16]));
  }
  for (unsigned character = 0; character < 128; character++) {
    const unsigned row = character >> 4, column = character & 15;
    if (row < SEXTET_FIRST_ROW) continue;
    t->marked_values[character - SEXTET_FIRST_ROW * 16] =
        is_symbol(t, character) ? t->values[character] | 0x80 : 0;
    t->value_rows[row - SEXTET_FIRST_ROW][column] =
        value_plus_one(t, character) ^ value_plus_one(t, character - 16);
  }
}

static void derive_skipping(sextet_tables* t) {
  // An entry that no character equals, since one with the top bit set looks up zero.
  enum { NO_BLANK = 0x80 };
  memset(t->blanks.by_column, NO_BLANK, 16);
  t->blanks.usable = true;
  for (unsigned character = 0; character < 256; character++) {
    if (t->values[character] != SEXTET_SKIP) continue;
    const unsigned row = character >> 4, column = character & 15;
    t->skip_columns[row / 8 * 16 + column] |= (uint8_t)(1u << row % 8);
    if (character >= 0x80 || t->blanks.by_column[column] != NO_BLANK) t->blanks.usable = false;
    t->blanks.by_column[column] = (uint8_t)character;
  }
}

// Entries are laid out byte by byte, so they are right on either byte order.
static void derive_words(sextet_tables* t) {
  for (unsigned bits = 0; bits < 4096; bits++) {
    const uint8_t pair[2] = {t->symbols[bits >> 6], t->symbols[bits & 63]};
    memcpy(&t->pairs[bits], pair, 2);
  }
  for (unsigned place = 0; place < 4; place++) {
    for (unsigned character = 0; character < 256; character++) {
      const uint32_t bits = (uint32_t)t->values[character] << (18 - 6 * place);
      const uint8_t bytes[4] = {(uint8_t)(bits >> 16), (uint8_t)(bits >> 8), (uint8_t)bits, 0};
      memcpy(&t->placed[place][character], is_symbol(t, character) ? bytes : sextet_placed_invalid,
             4);
    }
  }
}

bool sextet_tables_init(sextet_tables* t, const uint8_t symbols[64], const uint8_t values[256]) {
  memset(t, 0, sizeof *t);
  // Copied before the check, because another thread may be changing the originals.
  memcpy(t->symbols, symbols, 64);
  memcpy(t->values, values, 256);
  if (!is_consistent(t)) return false;
  t->runs.usable = derive_runs(t);
  t->classes.usable = derive_classes(t);
  derive_rows(t);
  derive_skipping(t);
  derive_words(t);
  return true;
}

void sextet_tables_add_pair_values(sextet_tables* t, int16_t storage[SEXTET_PAIRS]) {
  memset(storage, 0xff, SEXTET_PAIRS * sizeof *storage);
  // From `values`, in which two characters may stand for one value.
  for (unsigned first = 0; first < 128; first++) {
    for (unsigned second = 0; is_symbol(t, first) && second < 128; second++) {
      const uint8_t characters[2] = {(uint8_t)first, (uint8_t)second};
      uint16_t pair;
      memcpy(&pair, characters, 2);
      if (is_symbol(t, second))
        storage[pair] = (int16_t)(t->values[first] << 6 | t->values[second]);
    }
  }
  t->pair_values = storage;
}

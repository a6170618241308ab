// An alphabet as data: every lookup table that a codec needs, derived from 64 characters.
#ifndef SEXTET_TABLES_H
#define SEXTET_TABLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Entries of `values` for characters that are not symbols. Both have the top bit set.
enum { SEXTET_SKIP = 0x80, SEXTET_STOP = 0xff };

// A character's "row" is its high nibble and its "column" its low one. Symbols are printable
// ASCII, so they lie in these rows.
enum { SEXTET_FIRST_ROW = 2, SEXTET_ROWS = 6 };

// The bits of a class (see `classes`) that mark a character which is not a symbol.
enum { SEXTET_CLASS_INVALID = 0xf8 };

// The bit of a `placed` entry, as it lies in memory, that marks a character which is not a symbol.
static const uint8_t sextet_placed_invalid[4] = {0, 0, 0, 0x80};

typedef struct {
  uint8_t symbols[64];
  uint8_t values[256];

  // Shortcut for encoding alphabets made of two runs and a few more symbols, as A-Z a-z 0-9+/ is:
  // symbol = value + offsets[(value > first_end) + max(value - second_end, 0)]
  struct {
    bool usable;
    uint8_t first_end, second_end;
    uint8_t offsets[16];
  } runs;

  // Shortcut for decoding alphabets whose rows are nearly consecutive values:
  // class = by_row[row] & ~by_column[column], and value = character + offsets[class]
  struct {
    bool usable;
    uint8_t by_row[16], by_column[16], offsets[16];
  } classes;

  // Any alphabet, for CPUs that look up 16 entries at a time. Each row is XORed with the one
  // before it, so the XOR of rows 0 to n is row n. `value_rows` holds value + 1, or 0.
  uint8_t symbol_rows[4][16];
  uint8_t value_rows[SEXTET_ROWS][16];

  // Any alphabet, for CPUs whose lookups give zero when out of range. From the first row on, a
  // symbol's entry is 10vvvvvv and any other is zero.
  uint8_t marked_values[SEXTET_ROWS * 16];

  // Bit `row % 8` of entry `row / 8 * 16 + column` says whether that character is skippable.
  uint8_t skip_columns[32];

  // Shortcut where only ASCII is skippable, and one character in a column at most, as with
  // whitespace: a character is skippable if it equals the entry for its column.
  struct {
    bool usable;
    uint8_t by_column[16];
  } blanks;

  // The two symbols of each 12-bit value, in memory order.
  uint16_t pairs[4096];
  // A character's share of three bytes, in memory order, for each place in a group.
  uint32_t placed[4][256];

  // The 12 bits of each two symbols, and -1 elsewhere. It is large, so only `scalar` is given one.
  const int16_t* pair_values;
} sextet_tables;

// `values` maps each byte to 0..63, SEXTET_SKIP or SEXTET_STOP.
// Returns false unless all symbols are printable ASCII and decode to their own position.
bool sextet_tables_init(sextet_tables* tables, const uint8_t symbols[64],
                        const uint8_t values[256]);

enum { SEXTET_PAIRS = 1 << 16 };

// Call it after `sextet_tables_init`. `storage` must last as long as `tables`.
void sextet_tables_add_pair_values(sextet_tables* tables, int16_t storage[SEXTET_PAIRS]);

#endif

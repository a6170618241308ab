// What one instruction set implements. A group is three bytes, or their four symbols.
#ifndef SEXTET_CODEC_H
#define SEXTET_CODEC_H

#include "tables.h"

// Inlining turns the step pointers into straight code, and a codec's `state` into registers.
#if defined(_MSC_VER)
#define SEXTET_INLINE static __forceinline
#define SEXTET_ALIGNED __declspec(align(64))
#else
#define SEXTET_INLINE static inline __attribute__((always_inline))
#define SEXTET_ALIGNED __attribute__((aligned(64)))
#endif

enum { SEXTET_LONGEST_GAP = 8, SEXTET_WIDEST_VECTOR = 64 };
enum { SEXTET_BLOCK = 64, SEXTET_COMPACT_REACH = 2 * SEXTET_BLOCK };

// Text as `count` lines of `groups` groups, with the same gap before each line.
// Unbroken text is one line with no gap. Lines to encode hold at least `vector_groups`.
typedef struct {
  size_t count, groups, gap_size;
  uint8_t gap[SEXTET_LONGEST_GAP];
} sextet_lines;

// Text in lines of `width` symbols, with the same gap between each two.
typedef struct {
  size_t width, gap_size;
  const uint8_t* gap;
  // The symbols of the current line that are still to be decoded.
  size_t left;
} sextet_pattern;

typedef struct {
  size_t read, written;
} sextet_progress;

typedef struct {
  // Groups in the codec's narrowest vector step; 2 or more.
  size_t vector_groups;

  // A gap is a line break, of one character or two.
  void (*encode)(const sextet_tables* tables, const sextet_lines* lines, const uint8_t* bytes,
                 uint8_t* text);

  // Unbroken text. Returns the groups decoded. It stops at the first character that is not a
  // symbol, and writes nothing for that group or a later one.
  size_t (*decode)(const sextet_tables* tables, const uint8_t* text, size_t groups, uint8_t* bytes);

  // NULL, or steps for the widths at which they beat lines.c. Returns the lines decoded, and writes
  // nothing for any other. It may stop at any line.
  size_t (*decode_batches)(const sextet_tables* tables, const sextet_lines* lines,
                           const uint8_t* text, uint8_t* bytes);

  // NULL, or a way through lines that beats copying them first. As `decode`, but it may stop at any
  // group. A gap is at most SEXTET_LONGEST_GAP, and the whole line after it can be read.
  size_t (*decode_across_gaps)(const sextet_tables* tables, const sextet_pattern* pattern,
                               const uint8_t* text, size_t groups, uint8_t* bytes);

  // Copies all but the skippable characters, until less than SEXTET_COMPACT_REACH of `length` or
  // `room` is left. It may change all `room` bytes of `symbols`.
  sextet_progress (*compact)(const sextet_tables* tables, const uint8_t* text, size_t length,
                             uint8_t* symbols, size_t room);
} sextet_codec;

// An initialiser. GCC would copy a function's result with wide loads, which stall on the stores.
#define SEXTET_ONE_LINE(groups) {1, (groups), 0, {0}}

static inline size_t sextet_min(size_t a, size_t b) { return a < b ? a : b; }

#endif

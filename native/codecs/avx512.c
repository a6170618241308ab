// AVX-512 with VBMI and VBMI2: 64 characters to a vector. One permute looks up a whole alphabet,
// so all alphabets run at one speed. Method: Muła and Lemire, "Base64 encoding and decoding at
// almost the speed of a memory copy" (2019). Bit layouts show the most significant bit first.
#include <immintrin.h>

#include "compact.h"
#include "loops.h"

enum { NARROW = 16, WIDE = 64 };

// Lines go four at a time. One of MIME's is a vector and a bit, and the four bits share a fifth.
enum { BATCH = 4, MIME_BYTES = SEXTET_MIME_GROUPS * 3, MIME_SYMBOLS = SEXTET_MIME_GROUPS * 4 };

SEXTET_INLINE __m512i load(const void* from) { return _mm512_loadu_si512(from); }
SEXTET_INLINE void store(void* to, __m512i vector) { _mm512_storeu_si512(to, vector); }
SEXTET_INLINE __m128i load_quarter(const void* from) { return _mm_loadu_si128(from); }
SEXTET_INLINE void store_quarter(void* to, __m128i quarter) { _mm_storeu_si128(to, quarter); }

// Sixteen bytes from each of four places.
SEXTET_INLINE __m512i load_quarters(const uint8_t* from, size_t stride) {
  __m512i vector = _mm512_castsi128_si512(load_quarter(from));
  vector = _mm512_inserti32x4(vector, load_quarter(from + stride), 1);
  vector = _mm512_inserti32x4(vector, load_quarter(from + 2 * stride), 2);
  return _mm512_inserti32x4(vector, load_quarter(from + 3 * stride), 3);
}

// GCC would otherwise load the vector again for each use.
SEXTET_INLINE __m512i in_register(__m512i vector) {
#if defined(__GNUC__) && defined(__AVX512F__)
  __asm__("" : "+v"(vector));
#endif
  return vector;
}

#define FOUR(entries, n) entries(n), entries(n + 1), entries(n + 2), entries(n + 3)
#define SIXTEEN(entries, n) \
  FOUR(entries, n), FOUR(entries, n + 4), FOUR(entries, n + 8), FOUR(entries, n + 12)

// in memory    aaaaaabb bbbbcccc ccdddddd
// each lane    bbbbcccc ccdddddd aaaaaabb bbbbcccc
#define SPREAD_AT(byte) (byte) + 1, (byte), (byte) + 2, (byte) + 1
#define SPREAD(group) SPREAD_AT(3 * (group))
static const uint8_t spread_order[64] = {SIXTEEN(SPREAD, 0)};

// The same for the ends of four lines, from their last sixteen bytes. Each quarter of the result is
// a line's last three groups and then the gap. The fourth, which no gap follows, is four groups.
#define END(n) SPREAD_AT(16 * (n) + 7), SPREAD_AT(16 * (n) + 10), SPREAD_AT(16 * (n) + 13)
static const uint8_t ends_order[64] = {END(0), SPREAD_AT(0), END(1),        SPREAD_AT(0),
                                       END(2), SPREAD_AT(0), SPREAD_AT(52), END(3)};
static const __mmask16 GAP_LANES = 0x0888;

// each lane    00000000 aaaaaabb bbbbcccc ccdddddd
// in memory    aaaaaabb bbbbcccc ccdddddd
// This covers two vectors of lanes, so that a permute may straddle them.
#define GATHER(lane) 4 * (lane) + 2, 4 * (lane) + 1, 4 * (lane)
static const uint8_t gather_order[96] = {SIXTEEN(GATHER, 0), SIXTEEN(GATHER, 16)};

// A MIME line's bytes, from its own vector and the shared one, whose lanes are numbered from 16 on:
// its sixteen lanes, and the last three of its quarter. A store's seven other bytes go past the end
// of each line but the last, where they are the end of the line before.
#define LINE(n) SIXTEEN(GATHER, 0), GATHER(17 + 4 * (n)), GATHER(18 + 4 * (n)), GATHER(19 + 4 * (n))
static const uint8_t mime_orders[BATCH][64] = {
    {LINE(0)}, {LINE(1)}, {LINE(2)}, {4 * 25, GATHER(26), GATHER(27), LINE(3)}};

typedef struct {
  __m512i symbols;
  // A line break, and whatever follows it in four characters.
  int gap;
} encoder;

SEXTET_INLINE __m512i symbols_in_order(const encoder* e, __m512i bytes, __m512i order) {
  const __m512i lanes = _mm512_permutexvar_epi8(order, bytes);
  // a, b, c and d start at bits 10, 4, 22 and 16. The lookup ignores each byte's top two bits.
  // values       ..dddddd ..cccccc ..bbbbbb ..aaaaaa
  const __m512i values = _mm512_multishift_epi64_epi8(_mm512_set1_epi64(0x3036242a1016040a), lanes);
  return _mm512_permutexvar_epi8(values, e->symbols);
}

// Sixteen groups, which start `skipped` bytes into the vector.
SEXTET_INLINE __m512i to_symbols(const encoder* e, __m512i bytes, char skipped) {
  const __m512i order = _mm512_add_epi8(load(spread_order), _mm512_set1_epi8(skipped));
  return symbols_in_order(e, bytes, order);
}

SEXTET_INLINE bool encode_narrow(const void* e, const uint8_t* bytes, uint8_t* text) {
  // Not one load with a mask, which halves the speed out of the cache: nothing is fetched ahead for
  // it.
  const __m512i start = _mm512_castsi256_si512(_mm256_loadu_si256((const __m256i*)bytes));
  store(text, to_symbols(e, _mm512_inserti32x4(start, load_quarter(bytes + 32), 2), 0));
  return true;
}

// The first sixteen groups of four lines of `size` bytes.
SEXTET_INLINE void encode_starts(const void* e, const uint8_t* bytes, size_t size, uint8_t* text,
                                 size_t line_size) {
  // The last is loaded early, so as to end with the step.
  const __m512i a = load(bytes), b = load(bytes + size), c = load(bytes + 2 * size);
  const __m512i d = load(bytes + 4 * size - 64);
  store(text, to_symbols(e, a, 0));
  store(text + line_size, to_symbols(e, b, 0));
  store(text + 2 * line_size, to_symbols(e, c, 0));
  store(text + 3 * line_size, to_symbols(e, d, (char)(64 - size)));
}

SEXTET_INLINE bool encode_wide(const void* e, const uint8_t* bytes, uint8_t* text) {
  encode_starts(e, bytes, 48, text, 64);
  return true;
}

// Here and below, each line's start overwrites what was stored past the gap before it.
SEXTET_INLINE bool encode_pem(const void* e, const uint8_t* bytes, uint8_t* text,
                              size_t line_size) {
  for (size_t i = 0; i < BATCH - 1; i++)
    memcpy(text + i * line_size + 64, &((const encoder*)e)->gap, 4);
  encode_starts(e, bytes, 48, text, line_size);
  return true;
}

SEXTET_INLINE bool encode_mime(const void* e, const uint8_t* bytes, uint8_t* text,
                               size_t line_size) {
  const __m512i last_bytes = load_quarters(bytes + MIME_BYTES - 16, MIME_BYTES);
  const __m512i ends =
      _mm512_mask_mov_epi32(symbols_in_order(e, last_bytes, load(ends_order)), GAP_LANES,
                            _mm512_set1_epi32(((const encoder*)e)->gap));
  store_quarter(text + 64, _mm512_castsi512_si128(ends));
  store_quarter(text + line_size + 64, _mm512_extracti32x4_epi32(ends, 1));
  store_quarter(text + 2 * line_size + 64, _mm512_extracti32x4_epi32(ends, 2));
  store_quarter(text + 3 * line_size + MIME_SYMBOLS - 16, _mm512_extracti32x4_epi32(ends, 3));
  encode_starts(e, bytes, MIME_BYTES, text, line_size);
  return true;
}

// The values of 128 characters.
typedef struct {
  __m512i low, high;
} value_table;

SEXTET_INLINE value_table load_table(const uint8_t* values) {
  const value_table table = {load(values), load(values + 64)};
  return table;
}

// Ignores each character's top bit.
SEXTET_INLINE __m512i look_up(const value_table* table, __m512i characters) {
  return _mm512_permutex2var_epi8(table->low, characters, table->high);
}

typedef struct {
  value_table ascii;
  __m512i pair_weights, group_weights, order;
} decoder;

// A character that is not a symbol sets its top bit in `flaws`.
SEXTET_INLINE __m512i to_groups(const decoder* d, __m512i text, __m512i* flaws) {
  enum { A_OR_B_OR_C = 0xfe };
  const __m512i characters = in_register(text), values = look_up(&d->ascii, characters);
  *flaws = _mm512_ternarylogic_epi32(*flaws, characters, values, A_OR_B_OR_C);
  // each lane    00dddddd 00cccccc 00bbbbbb 00aaaaaa
  // pairs        0000cccc ccdddddd 0000aaaa aabbbbbb
  const __m512i pairs = _mm512_maddubs_epi16(values, d->pair_weights);
  // groups       00000000 aaaaaabb bbbbcccc ccdddddd
  return _mm512_madd_epi16(pairs, d->group_weights);
}

SEXTET_INLINE bool decode_narrow(const void* state, const uint8_t* text, uint8_t* bytes) {
  __m512i flaws = _mm512_setzero_si512();
  const __m512i groups = to_groups(state, load(text), &flaws);
  if (_mm512_movepi8_mask(flaws)) return false;
  // Two plain stores are faster than one with a mask.
  const __m512i gathered = _mm512_permutexvar_epi8(((const decoder*)state)->order, groups);
  _mm256_storeu_si256((__m256i*)bytes, _mm512_castsi512_si256(gathered));
  store_quarter(bytes + 32, _mm512_extracti32x4_epi32(gathered, 2));
  return true;
}

// The first sixteen groups of four lines. Returns false if they, or `flaws`, have a flaw.
SEXTET_INLINE bool read_starts(const decoder* d, const uint8_t* text, size_t line_size,
                               __m512i flaws, __m512i groups[BATCH]) {
  for (size_t i = 0; i < BATCH; i++) groups[i] = to_groups(d, load(text + i * line_size), &flaws);
  return _mm512_movepi8_mask(flaws) == 0;
}

SEXTET_INLINE bool decode_pem(const void* d, const uint8_t* text, uint8_t* bytes,
                              size_t line_size) {
  __m512i groups[BATCH];
  if (!read_starts(d, text, line_size, _mm512_setzero_si512(), groups)) return false;
  // Four results of 48 bytes fill three stores:  48 a + 16 b,  32 b + 32 c,  16 c + 48 d
  for (size_t i = 0; i < BATCH - 1; i++) {
    const __m512i order = load(gather_order + 16 * i);
    store(bytes + 64 * i, _mm512_permutex2var_epi8(groups[i], order, groups[i + 1]));
  }
  return true;
}

SEXTET_INLINE bool decode_wide(const void* d, const uint8_t* text, uint8_t* bytes) {
  return decode_pem(d, text, bytes, 64);
}

SEXTET_INLINE bool decode_mime(const void* d, const uint8_t* text, uint8_t* bytes,
                               size_t line_size) {
  __m512i flaws = _mm512_setzero_si512(), groups[BATCH];
  const __m512i ends = to_groups(d, load_quarters(text + MIME_SYMBOLS - 16, line_size), &flaws);
  if (!read_starts(d, text, line_size, flaws, groups)) return false;
  for (size_t i = 0; i < BATCH; i++) {
    const size_t offset = i < BATCH - 1 ? i * MIME_BYTES : BATCH * MIME_BYTES - 64;
    store(bytes + offset, _mm512_permutex2var_epi8(groups[i], load(mime_orders[i]), ends));
  }
  return true;
}

typedef struct {
  bool by_blanks;
  __m512i blanks;
  value_table ascii, others;
} finder;

SEXTET_INLINE finder make_finder(const sextet_tables* t, bool by_blanks) {
  const finder f = {by_blanks, load_quarters(t->blanks.by_column, 0), load_table(t->values),
                    load_table(t->values + 128)};
  return f;
}

SEXTET_INLINE uint64_t find_gaps(const void* state, const uint8_t* text) {
  const finder* f = state;
  const __m512i characters = in_register(load(text));
  if (f->by_blanks)
    return _mm512_cmpeq_epi8_mask(_mm512_shuffle_epi8(f->blanks, characters), characters);
  const __m512i values =
      _mm512_mask_blend_epi8(_mm512_movepi8_mask(characters), look_up(&f->ascii, characters),
                             look_up(&f->others, characters));
  return _mm512_cmpeq_epi8_mask(values, _mm512_set1_epi8((char)SEXTET_SKIP));
}

SEXTET_INLINE size_t drop_gaps(uint64_t gaps, const uint8_t* text, uint8_t* symbols) {
  const __m512i characters = load(text);
  store(symbols, _mm512_mask_compress_epi8(characters, ~gaps, characters));
  return (size_t)_mm_popcnt_u64(~gaps);
}

static void encode(const sextet_tables* t, const sextet_lines* lines, const uint8_t* bytes,
                   uint8_t* text) {
  encoder e = {load(t->symbols), 0};
  memcpy(&e.gap, lines->gap, 4);
  sextet_lines rest = *lines;
  sextet_encode_batches(encode_pem, BATCH, SEXTET_PEM_GROUPS, &e, &rest, &bytes, &text);
  sextet_encode_batches(encode_mime, BATCH, SEXTET_MIME_GROUPS, &e, &rest, &bytes, &text);
  sextet_encode_loop(encode_wide, WIDE, encode_narrow, NARROW, &e, t, rest, bytes, text);
}

SEXTET_INLINE decoder make_decoder(const sextet_tables* t) {
  const decoder d = {load_table(t->values), in_register(_mm512_set1_epi16(0x0140)),
                     in_register(_mm512_set1_epi32(0x00011000)), in_register(load(gather_order))};
  return d;
}

static size_t decode(const sextet_tables* t, const uint8_t* text, size_t groups, uint8_t* bytes) {
  const decoder d = make_decoder(t);
  return sextet_decode_loop(decode_wide, WIDE, decode_narrow, NARROW, &d, t, text, groups, bytes);
}

static size_t decode_batches(const sextet_tables* t, const sextet_lines* lines, const uint8_t* text,
                             uint8_t* bytes) {
  const decoder d = make_decoder(t);
  return sextet_decode_batches(decode_pem, BATCH, SEXTET_PEM_GROUPS, &d, lines, text, bytes) +
         sextet_decode_batches(decode_mime, BATCH, SEXTET_MIME_GROUPS, &d, lines, text, bytes);
}

static sextet_progress compact(const sextet_tables* t, const uint8_t* text, size_t length,
                               uint8_t* symbols, size_t room) {
  const finder shortcut = make_finder(t, true), general = make_finder(t, false);
  return t->blanks.usable
             ? sextet_compact_loop(find_gaps, drop_gaps, &shortcut, text, length, symbols, room)
             : sextet_compact_loop(find_gaps, drop_gaps, &general, text, length, symbols, room);
}

const sextet_codec sextet_avx512 = {NARROW, encode, decode, decode_batches, NULL, compact};

// Runs every codec of this CPU with its input and output hard against guard pages, at either end.
// Prints the name of each codec that passes, and aborts on the first failure.
#define _DEFAULT_SOURCE
#include <string.h>
#include <sys/mman.h>

#include "dispatch.h"
#include "json.h"
#include "oracle.h"
#include "parallel.h"

enum { PAGE = 64 * 1024, LONGEST_SHORT = 1024 };

typedef struct {
  uint8_t *input, *output;
  bool at_end;
} arena;

static uint8_t data[PAGE], expected_text[PAGE], expected_bytes[PAGE];
static sextet_kernel kernel;

static uint8_t* guarded_page(void) {
  uint8_t* start = mmap(NULL, 3 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(start != MAP_FAILED && mprotect(start + PAGE, PAGE, PROT_READ | PROT_WRITE) == 0);
  return start + PAGE;
}

static uint8_t* place(const arena* a, uint8_t* page, size_t size) {
  return a->at_end ? page + PAGE - size : page;
}

static void check_text(const arena* a, const uint8_t* text, size_t length, size_t room) {
  const sextet_progress expected = oracle_decode(&kernel, text, length, expected_bytes, room);
  const uint8_t* input = memcpy(place(a, a->input, length), text, length);
  check_decode(&kernel, input, length, place(a, a->output, room), room, expected, expected_bytes);
}

// `length` counts bytes for encoding, characters for decoding, and then bytes of room.
static void check_length(const arena* a, size_t length) {
  const uint32_t tails[] = {0, 0x3d3d5141, 0x514241};
  const uint64_t column = length % 2 == 0 ? 0 : length / 2 % (kernel.line_length + 1);
  sextet_encoding work = {data, length / 3, tails[length % 3], column};
  const size_t size = oracle_encode(&kernel, &work, expected_text);
  CHECK(sextet_encoded_size(&kernel, &work) == size);
  work.bytes = memcpy(place(a, a->input, work.groups * 3), data, work.groups * 3);
  uint8_t* text = place(a, a->output, size);
  sextet_encode(&kernel, &work, text);
  CHECK(memcmp(text, expected_text, size) == 0);

  check_text(a, expected_text, size, length);
  check_text(a, expected_text, sextet_min(length, size), length / 4 * 3);
  check_text(a, expected_text, size, length / 2);
}

// This spans the widest decoding step of any codec, and the start of the next. Lines are batched
// only from the second on.
static void check_every_byte_in_every_lane(const arena* a) {
  const size_t groups = kernel.line_length > 0 ? (size_t)kernel.line_length / 4 * 6 + 1 : 65;
  const sextet_encoding work = {data, groups, 0, 0};
  const size_t size = oracle_encode(&kernel, &work, expected_text);
  for (size_t lane = 0; lane < size; lane++) {
    const uint8_t original = expected_text[lane];
    for (unsigned byte = 0; byte < 256; byte++) {
      expected_text[lane] = (uint8_t)byte;
      check_text(a, expected_text, size, groups * 3);
    }
    expected_text[lane] = original;
  }
}

// Whole, cut short, with too little room, and with each kind of character out of place.
static void check_layout(const arena* a, layout lines, size_t groups, size_t places) {
  static uint8_t unbroken[PAGE], text[PAGE];
  const sextet_encoding work = {data, groups, 0x3d3d5141, 0};
  const size_t size = wrap_text(lines, unbroken, oracle_encode(&kernel, &work, unbroken), text);
  check_text(a, text, size, groups * 3 + 3);
  uint32_t seed = (uint32_t)size;
  for (size_t i = 0; i < places; i++) {
    const size_t at = next_random(&seed) % size;
    check_text(a, text, at, groups * 3);
    check_text(a, text, size, at / 4 * 3);
    // Every other one is in a gap, where there is one to come.
    const uint8_t* gap = i % 2 ? memchr(text + at, '\r', size - at) : NULL;
    const size_t damaged = gap ? (size_t)(gap - text) + at % lines.gap_size : at;
    const uint8_t original = text[damaged];
    text[damaged] = (uint8_t)"A\t=\xe9"[next_random(&seed) % 4];
    check_text(a, text, size, groups * 3 + 3);
    text[damaged] = original;
  }
}

// Every end, and every character in the wrong role, for lines that a codec decodes where they lie.
static void check_every_place(const arena* a, layout lines) {
  enum { GROUPS = 140 };
  static uint8_t unbroken[PAGE], text[PAGE];
  const sextet_encoding work = {data, GROUPS, 0, 0};
  const size_t size = wrap_text(lines, unbroken, oracle_encode(&kernel, &work, unbroken), text);
  for (size_t at = 0; at < size; at++) {
    check_text(a, text, at, GROUPS * 3);
    check_text(a, text, size, at);
    const uint8_t original = text[at];
    text[at] = kernel.tables.values[original] == SEXTET_SKIP ? 'A' : '\n';
    check_text(a, text, size, GROUPS * 3);
    text[at] = original;
  }
}

// On both sides of each size in lines.c, in text that fills a stage and goes on.
static void check_lines(arena* a) {
  static const size_t gap_sizes[] = {1, 2, 8, 9, 21};
  static const size_t wide[] = {998, 8191, 8192, 8193, 16383, 16384};
  static const size_t near_vectors[] = {32, 31, 33, 85, 127};
  kernel.line_length = 0;
  for (size_t g = 0; g < sizeof gap_sizes / sizeof(size_t); g++) {
    set_alphabet(&kernel, named_alphabets[0], g % 2 ? SKIP_GARBAGE : SKIP_WHITESPACE);
    for (size_t width = 7; width <= 129; width += g < 2 ? 1 : 11) {
      a->at_end = (width + g) % 3 > 0;
      const layout lines = {width, 0, gap_sizes[g], g % 2 * width / 2};
      check_layout(a, lines, 2050 + width, 2);
    }
    a->at_end = true;
    for (size_t w = 0; w < sizeof wide / sizeof(size_t); w++)
      check_layout(a, (layout){wide[w], 0, gap_sizes[g], g}, 2050 + wide[w] / 2, 2);
    for (size_t v = 0; v < sizeof near_vectors / sizeof(size_t) && g < 4; v++)
      check_every_place(a, (layout){near_vectors[v], 0, gap_sizes[g], v % 4});
    for (size_t width = 1; width < 100; width += 39)
      check_layout(a, (layout){width, 40, gap_sizes[g], 0}, 4200, 8);
  }
}

static void check_threads(void) {
  enum { GROUPS = 1600001 };
  uint8_t *bytes = malloc(GROUPS * 3), *back = malloc(GROUPS * 3);
  uint8_t *text = malloc(GROUPS * 5), *expected = malloc(GROUPS * 5);
  CHECK(bytes && back && text && expected);
  uint32_t seed = 2;
  for (size_t i = 0; i < GROUPS * 3; i++) bytes[i] = (uint8_t)next_random(&seed);
  const sextet_encoding work = {bytes, GROUPS, 0x3d3d5141, kernel.line_length / 2};
  const size_t size = oracle_encode(&kernel, &work, expected);
  sextet_encode_in_parallel(&kernel, &work, text, 3);
  CHECK(memcmp(text, expected, size) == 0);
  CHECK(sextet_decode_in_parallel(&kernel, text, size, back, GROUPS * 3, 3).written == GROUPS * 3);
  CHECK(memcmp(back, bytes, GROUPS * 3) == 0);
  free(bytes);
  free(back);
  free(text);
  free(expected);
}

static void check_codec(const sextet_named_codec* codec, arena* a) {
  static const struct {
    int alphabet;
    skip_kind skip;
    uint64_t line_length;
    bool crlf, checks_lanes, checks_threads;
  } formats[] = {
      {0, SKIP_NOTHING, 0, false, true, true},
      {4, SKIP_GARBAGE, 0, false, true, false},
      {0, SKIP_WHITESPACE, 76, true, true, true},
      {1, SKIP_WHITESPACE, 64, false, true, false},
      {2, SKIP_GARBAGE, 75, true, false, true},
      {3, SKIP_WHITESPACE, 1, false, false, false},
      {4, SKIP_WHITESPACE, 8, true, false, false},
      {0, SKIP_GARBAGE_WITH_ALIASES, 260, false, false, false},
  };
  static const size_t long_lengths[] = {1535, 1536, 1540, 1600, 3071, 3072, 3075, 4099, 12001};
  kernel.codec = codec->codec;
  for (size_t f = 0; f < sizeof formats / sizeof formats[0]; f++) {
    snprintf(check_context, sizeof check_context, "%s, format %zu", codec->name, f);
    set_alphabet(&kernel, named_alphabets[formats[f].alphabet], formats[f].skip);
    kernel.line_length = formats[f].line_length;
    kernel.crlf = formats[f].crlf;
    for (int end = 0; end < 2; end++) {
      a->at_end = end;
      for (size_t length = 0; length <= LONGEST_SHORT; length++) check_length(a, length);
      for (size_t i = 0; i < sizeof long_lengths / sizeof(size_t); i++)
        check_length(a, long_lengths[i]);
    }
    if (formats[f].checks_lanes) check_every_byte_in_every_lane(a);
    if (formats[f].checks_threads) check_threads();
  }
  snprintf(check_context, sizeof check_context, "%s, lines", codec->name);
  check_lines(a);
}

// Each kind of character, at each place in the blocks, in text that ends against a guard page.
static void check_json(arena* a) {
  static const struct {
    const char* written;
    int character;  // -1 where it must stop
  } kinds[] = {{"~", '~'},    {" ", ' '},    {"!", '!'},       {"#", '#'},     {"\\/", '/'},
               {"\\\"", '"'}, {"\\n", '\n'}, {"\\u002B", '+'}, {"\"", -1},     {"\x1f", -1},
               {"\x80", -1},  {"\\x", -1},   {"\\u0080", -1},  {"\\u00g0", -1}};
  enum { LENGTH = 200 };
  snprintf(check_context, sizeof check_context, "JSON");
  a->at_end = true;
  uint8_t *json = place(a, a->input, LENGTH), *text = place(a, a->output, LENGTH);
  for (size_t k = 0; k < sizeof kinds / sizeof kinds[0]; k++) {
    for (size_t at = 0, size = strlen(kinds[k].written); at < LENGTH; at++) {
      memset(json, 'A', LENGTH);
      memcpy(json + at, kinds[k].written, sextet_min(size, LENGTH - at));
      const bool stops = kinds[k].character < 0 || at + size > LENGTH;
      const sextet_progress done = sextet_unescape_json(json, LENGTH, text, LENGTH);
      CHECK(done.read == (stops ? at : LENGTH) && done.written == (stops ? at : LENGTH - size + 1));
      for (size_t i = 0; i < done.written; i++)
        CHECK(text[i] == (i == at ? kinds[k].character : 'A'));
      CHECK(sextet_unescape_json(json, LENGTH, text + LENGTH - at, at).written == at);
    }
  }
}

// Every byte at each place, in text of each length that ends against a guard page.
static void check_plain_json(arena* a) {
  snprintf(check_context, sizeof check_context, "plain JSON");
  a->at_end = true;
  for (size_t length = 0; length <= 300; length++) {
    uint8_t *text = place(a, a->input, length), *json = place(a, a->output, length);
    for (size_t i = 0; i < length; i++) text[i] = (uint8_t)('A' + i % 26);
    CHECK(sextet_copy_plain_json(text, length, json) && memcmp(text, json, length) == 0);
    for (size_t at = 0; length == 300 && at < length; at++) {
      for (int byte = 0; byte < 256; byte++) {
        text[at] = (uint8_t)byte;
        const bool is_plain = byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\';
        CHECK(sextet_copy_plain_json(text, length, json) == is_plain);
        CHECK(!is_plain || json[at] == byte);
      }
      text[at] = 'A';
    }
  }
}

int main(void) {
  arena a = {guarded_page(), guarded_page(), false};
  uint32_t seed = 1;
  for (size_t i = 0; i < PAGE; i++) data[i] = (uint8_t)next_random(&seed);
  check_json(&a);
  check_plain_json(&a);
  sextet_named_codec codecs[SEXTET_MOST_CODECS];
  const size_t count = sextet_available_codecs(codecs);
  for (size_t i = 0; i < count; i++) {
    check_codec(&codecs[i], &a);
    puts(codecs[i].name);
  }
  return 0;
}

// A libFuzzer target: every codec, scalar included, must agree with the oracle, and so with scalar.
// Buffers have their exact size, so AddressSanitizer sees any stray byte.
#include <string.h>

#include "dispatch.h"
#include "oracle.h"

typedef struct {
  uint8_t alphabet[2], skip, line_length, crlf, column, tail, room, repeats, shift;
  uint8_t width[2], raggedness, gap_size;
  struct {
    uint8_t at[2], byte;
  } damage[3];
} choices;

static sextet_kernel kernel;
static sextet_named_codec codecs[SEXTET_MOST_CODECS];
static size_t codec_count;

static uint8_t* allocate(size_t size) {
  uint8_t* memory = malloc(size);
  CHECK(memory != NULL);
  return memory;
}

static void use_codec(size_t index) {
  kernel.codec = codecs[index].codec;
  strcpy(check_context, codecs[index].name);
}

static void compare_decoders(const choices* c, const uint8_t* source, size_t length) {
  const size_t room = length * c->room / 255, shift = c->shift % 64;
  uint8_t *text = allocate(shift + length), *bytes = allocate(room), *expected = allocate(room);
  memcpy(text + shift, source, length);
  const sextet_progress progress = oracle_decode(&kernel, source, length, expected, room);
  for (size_t i = 0; i < codec_count; i++) {
    use_codec(i);
    check_decode(&kernel, text + shift, length, bytes, room, progress, expected);
  }
  free(text);
  free(bytes);
  free(expected);
}

static void compare_when_damaged(const choices* c, uint8_t* text, size_t size) {
  for (size_t i = 0; i < 3; i++) {
    const size_t at = c->damage[i].at[0] | (size_t)c->damage[i].at[1] << 8;
    if (at < size) text[at] = c->damage[i].byte;
  }
  compare_decoders(c, text, size);
}

static void compare_encoders(const choices* c, const sextet_encoding* work, const uint8_t* expected,
                             size_t size) {
  const size_t shift = c->shift % 64;
  uint8_t* text = allocate(shift + size);
  for (size_t i = 0; i < codec_count; i++) {
    use_codec(i);
    CHECK(sextet_encoded_size(&kernel, work) == size);
    memset(text + shift, 0, size);
    sextet_encode(&kernel, work, text + shift);
    CHECK(memcmp(text + shift, expected, size) == 0);
  }
  free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t* input, size_t input_size) {
  choices c;
  if (input_size <= sizeof c) return 0;
  memcpy(&c, input, sizeof c);
  input += sizeof c;
  input_size -= sizeof c;
  if (codec_count == 0) codec_count = sextet_available_codecs(codecs);

  char alphabet[64];
  shuffle_alphabet(c.alphabet[0] | (uint32_t)c.alphabet[1] << 8, alphabet);
  set_alphabet(&kernel, alphabet, (skip_kind)(c.skip % SKIP_KINDS));
  kernel.line_length = c.line_length;
  kernel.crlf = c.crlf & 1;
  compare_decoders(&c, input, input_size);

  // Random text is rarely valid for long, so the input is also encoded, and then damaged a little.
  const size_t groups = input_size * (c.repeats % 8 + 1) / 3;
  uint8_t *bytes = allocate(groups * 3), *text = allocate(groups * 12 + 12);
  for (size_t i = 0; i < groups * 3; i++) bytes[i] = input[i % input_size];
  const uint32_t tail = (uint32_t)(UINT64_C(0x3d3d5141) >> 8 * (c.tail % 5));
  const sextet_encoding work = {bytes, groups, tail, c.column % (kernel.line_length + 1)};
  const size_t size = oracle_encode(&kernel, &work, text);
  compare_encoders(&c, &work, text, size);
  compare_when_damaged(&c, text, size);

  // And in lines that no encoder of ours writes.
  kernel.line_length = 0;
  const size_t length = oracle_encode(&kernel, &work, text);
  const layout lines = {(size_t)c.width[0] * (c.width[1] % 8 + 1) + 1,
                        c.raggedness % 2 ? c.raggedness : 0, c.gap_size % 20 + 1, c.column};
  uint8_t* wrapped = allocate(length + (length / lines.width + 1) * lines.gap_size);
  compare_when_damaged(&c, wrapped, wrap_text(lines, text, length, wrapped));
  free(wrapped);
  free(bytes);
  free(text);
  return 0;
}

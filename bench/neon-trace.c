// Decodes one text once, between two marks, for bench/neon-trace.ts to follow under qemu.
// Arguments: bytes, columns (0 for one line), and the size of a line break.
#include <stdlib.h>
#include <string.h>

#include "../native/kernel.h"

extern const sextet_codec sextet_neon64;

enum { MOST_BYTES = 1 << 16 };

static sextet_kernel kernel;
static uint8_t bytes[MOST_BYTES], decoded[MOST_BYTES], text[4 * MOST_BYTES];

__attribute__((noinline)) void trace_mark(void) { __asm__ volatile("" ::: "memory"); }

int main(int count, char** arguments) {
  if (count != 4) return 2;
  const size_t size = sextet_min(strtoul(arguments[1], NULL, 10), MOST_BYTES) / 3 * 3;
  const uint8_t* alphabet =
      (const uint8_t*)"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  uint8_t values[256];
  memset(values, SEXTET_STOP, sizeof values);
  values['\r'] = values['\n'] = SEXTET_SKIP;
  for (uint8_t value = 0; value < 64; value++) values[alphabet[value]] = value;
  if (!sextet_tables_init(&kernel.tables, alphabet, values)) return 2;
  kernel.codec = &sextet_neon64;
  kernel.line_length = strtoul(arguments[2], NULL, 10);
  kernel.crlf = arguments[3][0] == '2';

  for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)(i * 37);
  const sextet_encoding work = {bytes, size / 3, 0, 0};
  const size_t length = (size_t)sextet_encoded_size(&kernel, &work);
  sextet_encode(&kernel, &work, text);
  trace_mark();
  sextet_decode(&kernel, text, length, decoded, size);
  trace_mark();
  return memcmp(bytes, decoded, size) != 0;
}

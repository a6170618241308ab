// Lays encoded groups out in lines.
#include <string.h>

#include "kernel.h"

enum { STAGE_GROUPS = 1024 };

typedef struct {
  const sextet_kernel* kernel;
  const uint8_t* bytes;
  size_t groups;
  uint8_t* text;
  uint64_t column;
} writer;

static size_t unpack_tail(uint32_t tail, uint8_t* characters) {
  size_t count = 0;
  for (; tail & 0xff; tail >>= 8) characters[count++] = (uint8_t)tail;
  return count;
}

uint64_t sextet_encoded_size(const sextet_kernel* k, const sextet_encoding* work) {
  uint8_t tail[4];
  const uint64_t characters = (uint64_t)work->groups * 4 + unpack_tail(work->tail, tail);
  if (k->line_length == 0 || characters == 0) return characters;
  return characters + (work->column + characters - 1) / k->line_length * (k->crlf ? 2 : 1);
}

static void encode_lines(writer* w, const sextet_lines* lines, uint8_t* text) {
  w->kernel->codec->encode(&w->kernel->tables, lines, w->bytes, text);
  w->bytes += lines->count * lines->groups * 3;
  w->groups -= lines->count * lines->groups;
}

static void encode_on_this_line(writer* w, size_t groups) {
  const sextet_lines line = SEXTET_ONE_LINE(groups);
  encode_lines(w, &line, w->text);
  w->text += groups * 4;
  w->column += (uint64_t)groups * 4;
}

// The line so far must be full.
static void encode_full_lines(writer* w, size_t line_groups) {
  const sextet_lines lf = {w->groups / line_groups, line_groups, 1, {'\n'}};
  const sextet_lines crlf = {lf.count, line_groups, 2, {'\r', '\n'}};
  const sextet_lines* lines = w->kernel->crlf ? &crlf : &lf;
  encode_lines(w, lines, w->text);
  w->text += lines->count * (lines->gap_size + line_groups * 4);
}

static void copy_wrapped(writer* w, const uint8_t* characters, size_t count) {
  const uint64_t line_length = w->kernel->line_length;
  while (count > 0) {
    if (w->column == line_length) {
      if (w->kernel->crlf) *w->text++ = '\r';
      *w->text++ = '\n';
      w->column = 0;
    }
    const uint64_t unused = line_length - w->column;
    const size_t size = count < unused ? count : (size_t)unused;
    memcpy(w->text, characters, size);
    w->text += size;
    w->column += size;
    characters += size;
    count -= size;
  }
}

static void encode_wrapped(writer* w) {
  const uint64_t line_groups = w->kernel->line_length / 4;
  if ((w->kernel->line_length | w->column) % 4 == 0 &&
      line_groups >= w->kernel->codec->vector_groups) {
    const uint64_t unused = line_groups - w->column / 4;
    encode_on_this_line(w, w->groups < unused ? w->groups : (size_t)unused);
    if (w->groups >= line_groups) encode_full_lines(w, (size_t)line_groups);
  }
  // The last line, and lines that cut a group or are narrower than a vector.
  while (w->groups > 0) {
    uint8_t stage[STAGE_GROUPS * 4];
    const sextet_lines line = SEXTET_ONE_LINE(sextet_min(w->groups, STAGE_GROUPS));
    encode_lines(w, &line, stage);
    copy_wrapped(w, stage, line.groups * 4);
  }
}

void sextet_encode(const sextet_kernel* k, const sextet_encoding* work, uint8_t* text) {
  writer w = {k, work->bytes, work->groups, text, work->column};
  if (k->line_length == 0) {
    if (w.groups > 0) encode_on_this_line(&w, w.groups);
    unpack_tail(work->tail, w.text);
  } else {
    uint8_t tail[4];
    if (w.groups > 0) encode_wrapped(&w);
    copy_wrapped(&w, tail, unpack_tail(work->tail, tail));
  }
}

#include "parallel.h"

#include "system/helpers.h"

enum {
  // Below this, waking a helper costs about what it saves.
  FEWEST_GROUPS = 1 << 20,
  // A part fills a huge page or more, so that threads seldom fault on the same one.
  FEWEST_PART_GROUPS = 1 << 19,
  MOST_PARTS = 16,
};

typedef struct {
  size_t groups, parts;
} split;

static split split_up(size_t groups) {
  const split s = {groups, sextet_min(groups / FEWEST_PART_GROUPS, MOST_PARTS)};
  return s;
}

static size_t first_group(split s, size_t part) {
  return part == s.parts ? s.groups : s.groups / s.parts / 64 * 64 * part;
}

typedef struct {
  const sextet_kernel* kernel;
  const sextet_encoding* whole;
  uint8_t* text;
  split split;
} encode_job;

static void encode_part(void* context, size_t part) {
  const encode_job* job = context;
  const uint64_t line_length = job->kernel->line_length;
  const size_t first = first_group(job->split, part);
  const sextet_encoding before = {job->whole->bytes, first, 0, job->whole->column};
  sextet_encoding mine = *job->whole;
  mine.bytes += first * 3;
  mine.groups = first_group(job->split, part + 1) - first;
  if (part + 1 < job->split.parts) mine.tail = 0;
  if (part > 0 && line_length > 0) {
    mine.column = (mine.column + (uint64_t)first * 4 - 1) % line_length + 1;
  }
  sextet_encode(job->kernel, &mine, job->text + (size_t)sextet_encoded_size(job->kernel, &before));
}

void sextet_encode_in_parallel(const sextet_kernel* kernel, const sextet_encoding* work,
                               uint8_t* text, size_t threads) {
  if (threads < 2 || work->groups < FEWEST_GROUPS) {
    sextet_encode(kernel, work, text);
    return;
  }
  encode_job job = {kernel, work, text, split_up(work->groups)};
  sextet_share_work(encode_part, &job, job.split.parts, threads);
}

typedef struct {
  const sextet_kernel* kernel;
  const uint8_t* text;
  uint8_t* bytes;
  split split;
  size_t reached[MOST_PARTS];
} decode_job;

// A part knows where its bytes go only if the text before it is unbroken, so it assumes that.
static void decode_part(void* context, size_t part) {
  decode_job* job = context;
  const size_t first = first_group(job->split, part);
  const size_t groups = first_group(job->split, part + 1) - first;
  job->reached[part] =
      first + job->kernel->codec->decode(&job->kernel->tables, job->text + first * 4, groups,
                                         job->bytes + first * 3);
}

sextet_progress sextet_decode_in_parallel(const sextet_kernel* kernel, const uint8_t* text,
                                          size_t length, uint8_t* bytes, size_t room,
                                          size_t threads) {
  const size_t groups = sextet_min(length / 4, room / 3);
  if (threads < 2 || groups < FEWEST_GROUPS)
    return sextet_decode(kernel, text, length, bytes, room);

  decode_job job = {kernel, text, bytes, split_up(groups), {0}};
  sextet_share_work(decode_part, &job, job.split.parts, threads);
  size_t part = 0;
  while (part + 1 < job.split.parts && job.reached[part] == first_group(job.split, part + 1))
    part++;

  const size_t read = job.reached[part] * 4, written = job.reached[part] * 3;
  sextet_progress rest =
      sextet_decode(kernel, text + read, length - read, bytes + written, room - written);
  rest.read += read;
  rest.written += written;
  return rest;
}

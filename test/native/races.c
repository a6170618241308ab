// Uses the pool of blocks and the helper threads from several threads at once, as workers do. It is
// built with ThreadSanitizer, which ends it at the first race. With the argument "racy", it also
// makes a race on purpose, to show that the sanitizer is at work.
#define _DEFAULT_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dispatch.h"
#include "oracle.h"
#include "parallel.h"
#include "system/blocks.h"

enum {
  WORKERS = 4,
  // This is the fewest groups that parallel.c splits.
  GROUPS = 1 << 20,
  // Helpers and the pool's janitor have all ended after this long with no work.
  IDLE_SECONDS = 3,
};

static sextet_kernel kernel;
static uint8_t data[GROUPS * 3];
static bool is_racy;
static volatile size_t unguarded_count;

// A block that one worker leaves for another to give back, as a string's finalizer may.
static pthread_mutex_t handover_mutex = PTHREAD_MUTEX_INITIALIZER;
static sextet_block handed_over;

static void hand_over(sextet_block block) {
  pthread_mutex_lock(&handover_mutex);
  const sextet_block earlier = handed_over;
  handed_over = block;
  pthread_mutex_unlock(&handover_mutex);
  if (earlier.memory != NULL) sextet_give_back_block(earlier);
}

// The sizes go up to 48 MiB, so that the spare blocks pass their cap.
static void churn_blocks(uint8_t worker) {
  for (size_t round = 0; round < 300; round++) {
    const size_t size = (size_t)(1 + (round + worker) % 3) << (16 + round % 9);
    const sextet_block block = sextet_take_block(size);
    CHECK(block.memory != NULL && block.capacity >= size);
    memset(block.memory, worker, 64);
    CHECK(sextet_outstanding_bytes() >= size && block.memory[0] == worker);
    hand_over(block);
  }
}

static void make_round_trip(void) {
  const sextet_block text = sextet_take_block(GROUPS * 4), bytes = sextet_take_block(GROUPS * 3);
  CHECK(text.memory != NULL && bytes.memory != NULL);
  const sextet_encoding work = {data, GROUPS, 0, 0};
  sextet_encode_in_parallel(&kernel, &work, text.memory, 3);
  const sextet_progress progress =
      sextet_decode_in_parallel(&kernel, text.memory, GROUPS * 4, bytes.memory, GROUPS * 3, 3);
  CHECK(progress.written == sizeof data && memcmp(bytes.memory, data, sizeof data) == 0);
  sextet_give_back_block(text);
  hand_over(bytes);
}

static void* run_worker(void* index) {
  if (is_racy) unguarded_count++;
  for (int round = 0; round < 3; round++) {
    churn_blocks((uint8_t)(uintptr_t)index);
    make_round_trip();
  }
  return NULL;
}

static void run_workers(void) {
  pthread_t workers[WORKERS];
  for (uintptr_t i = 0; i < WORKERS; i++)
    CHECK(pthread_create(&workers[i], NULL, run_worker, (void*)i) == 0);
  for (size_t i = 0; i < WORKERS; i++) CHECK(pthread_join(workers[i], NULL) == 0);
  hand_over((sextet_block){NULL, 0});
  CHECK(sextet_outstanding_bytes() == 0);
}

int main(int count, char** arguments) {
  is_racy = count > 1 && strcmp(arguments[1], "racy") == 0;
  sextet_named_codec codecs[SEXTET_MOST_CODECS];
  sextet_available_codecs(codecs);
  uint8_t symbols[64], values[256];
  memset(values, SEXTET_STOP, sizeof values);
  for (uint8_t value = 0; value < 64; value++) values[symbols[value] = '>' + value] = value;
  kernel.codec = codecs[0].codec;
  CHECK(sextet_tables_init(&kernel.tables, symbols, values));
  for (size_t i = 0; i < sizeof data; i++) data[i] = (uint8_t)(i * 31 >> 3);

  // The pause lets the threads of the pool and the helpers end, so that the second run starts new
  // ones.
  run_workers();
  sleep(IDLE_SECONDS);
  run_workers();
  puts("no races");
  return 0;
}

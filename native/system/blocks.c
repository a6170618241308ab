#include "blocks.h"

#include "os.h"

enum {
  MOST_SPARE_BYTES = 96 << 20,
  IDLE_SECONDS = 1,
  LONGEST_SLEEP_SECONDS = 3600,
  SMALLEST_STEP = 64 << 10,
  // Enough shelves for every block that fits under MOST_SPARE_BYTES.
  SHELVES = 80,
  // A larger block will do, up to two doublings, or mixed sizes would seldom find a spare one.
  SHELVES_SEARCHED = 16,
};

// A spare block holds its own list entry.
typedef struct spare {
  struct spare* next;
  size_t capacity;
} spare;

static sextet_mutex mutex = SEXTET_MUTEX_INIT;
static sextet_condition block_returned = SEXTET_CONDITION_INIT;
static struct {
  spare* newest;
  bool used_lately;
} shelves[SHELVES];
static size_t spare_bytes, outstanding_bytes;
static bool janitor_is_running;

typedef struct {
  size_t shelf, capacity;
} size_class;

// Eight capacities to each doubling, so a large block wastes an eighth at most.
static size_class classify(size_t size) {
  size_t step = SMALLEST_STEP, doublings = 0;
  for (; size / 16 >= step; step *= 2) doublings++;
  const size_t steps = size / step + 1;
  const size_class found = {doublings * 8 + steps - 1, steps * step};
  return found;
}

static spare* pop(size_t shelf) {
  spare* block = shelves[shelf].newest;
  if (block == NULL) return NULL;
  shelves[shelf].newest = block->next;
  spare_bytes -= block->capacity;
  return block;
}

static void move_to_list(size_t shelf, spare** list) {
  spare* block = pop(shelf);
  block->next = *list;
  *list = block;
}

// Unmapping is slow, so it is done with the mutex free.
static void unlock_and_unmap(spare* list) {
  sextet_unlock(&mutex);
  while (list != NULL) {
    spare* next = list->next;
    sextet_unmap(list, list->capacity);
    list = next;
  }
}

// Empties each shelf that nobody has taken from for a while. It sleeps while all blocks are in use,
// and ends once there is no block at all.
static void run_janitor(void) {
  static sextet_condition never = SEXTET_CONDITION_INIT;
  for (bool running = true; running;) {
    spare* idle = NULL;
    sextet_lock(&mutex);
    while (spare_bytes == 0 && outstanding_bytes > 0)
      sextet_wait(&block_returned, &mutex, LONGEST_SLEEP_SECONDS);
    sextet_wait(&never, &mutex, IDLE_SECONDS);
    for (size_t shelf = 0; shelf < SHELVES; shelf++) {
      while (!shelves[shelf].used_lately && shelves[shelf].newest) move_to_list(shelf, &idle);
      shelves[shelf].used_lately = false;
    }
    running = janitor_is_running = spare_bytes > 0 || outstanding_bytes > 0;
    unlock_and_unmap(idle);
  }
}

// This runs where a block is taken, and with the mutex free, because blocks are given back inside
// garbage collections. If the thread cannot start, no spare block is kept.
static void start_janitor(void) {
  static const sextet_thread_main janitor = {run_janitor};
  if (sextet_start_thread(&janitor)) return;
  spare* unwatched = NULL;
  sextet_lock(&mutex);
  janitor_is_running = false;
  for (size_t shelf = 0; shelf < SHELVES; shelf++) {
    while (shelves[shelf].newest) move_to_list(shelf, &unwatched);
  }
  unlock_and_unmap(unwatched);
}

sextet_block sextet_take_block(size_t size) {
  sextet_block block = {NULL, 0};
  if (size > SIZE_MAX / 2) return block;
  const size_class wanted = classify(size);
  sextet_lock(&mutex);
  size_t shelf = wanted.shelf;
  while (shelf < SHELVES && shelf < wanted.shelf + SHELVES_SEARCHED && !shelves[shelf].newest)
    shelf++;
  spare* const found = shelf < SHELVES ? pop(shelf) : NULL;
  if (found == NULL) shelf = wanted.shelf;
  if (shelf < SHELVES) shelves[shelf].used_lately = true;
  block.capacity = found != NULL ? found->capacity : wanted.capacity;
  outstanding_bytes += block.capacity;
  const bool needs_janitor = !janitor_is_running;
  janitor_is_running = true;
  sextet_unlock(&mutex);
  if (needs_janitor) start_janitor();

  block.memory = found != NULL ? (uint8_t*)found : sextet_map(block.capacity);
  if (block.memory == NULL) {
    sextet_lock(&mutex);
    outstanding_bytes -= block.capacity;
    sextet_wake_all(&block_returned);
    sextet_unlock(&mutex);
  }
  return block;
}

size_t sextet_outstanding_bytes(void) {
  sextet_lock(&mutex);
  const size_t bytes = outstanding_bytes;
  sextet_unlock(&mutex);
  return bytes;
}

void sextet_give_back_block(sextet_block taken) {
  const size_class given = classify(taken.capacity - 1);
  spare *block = (spare*)taken.memory, *surplus = NULL;
  block->capacity = given.capacity;
  block->next = NULL;

  sextet_lock(&mutex);
  outstanding_bytes -= given.capacity;
  sextet_wake_all(&block_returned);
  if (!janitor_is_running || given.capacity > MOST_SPARE_BYTES) {
    unlock_and_unmap(block);
    return;
  }
  // The newest block is the likeliest to be wanted, so older ones make way, largest first.
  for (size_t shelf = SHELVES - 1; spare_bytes + given.capacity > MOST_SPARE_BYTES;) {
    if (shelves[shelf].newest) {
      move_to_list(shelf, &surplus);
    } else {
      shelf--;
    }
  }
  block->next = shelves[given.shelf].newest;
  shelves[given.shelf].newest = block;
  spare_bytes += given.capacity;
  unlock_and_unmap(surplus);
}

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <time.h>

#include "os.h"
#include "pages.h"

// glibc 2.32 and 2.34 gave these new versions as they moved to libc. The old ones are the same
// code, and let a prebuild run on glibc 2.28.
#if defined(SEXTET_PREBUILD) && defined(__GLIBC__)
#if defined(__x86_64__)
#define FIRST_GLIBC "GLIBC_2.2.5"
#elif defined(__aarch64__)
#define FIRST_GLIBC "GLIBC_2.17"
#elif defined(__arm__)
#define FIRST_GLIBC "GLIBC_2.4"
#endif
#endif
#ifdef FIRST_GLIBC
__asm__(".symver pthread_create, pthread_create@" FIRST_GLIBC);
__asm__(".symver pthread_detach, pthread_detach@" FIRST_GLIBC);
__asm__(".symver pthread_sigmask, pthread_sigmask@" FIRST_GLIBC);
#endif

void sextet_lock(sextet_mutex* mutex) { pthread_mutex_lock(mutex); }
void sextet_unlock(sextet_mutex* mutex) { pthread_mutex_unlock(mutex); }
void sextet_wake_all(sextet_condition* condition) { pthread_cond_broadcast(condition); }

bool sextet_wait(sextet_condition* condition, sextet_mutex* mutex, unsigned seconds) {
  struct timespec deadline;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec += (time_t)seconds;
  return pthread_cond_timedwait(condition, mutex, &deadline) != ETIMEDOUT;
}

static void* enter_thread(void* main) {
  ((const sextet_thread_main*)main)->run();
  return NULL;
}

bool sextet_start_thread(const sextet_thread_main* main) {
  // The thread inherits this mask, so the program's signals keep going to its own threads.
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread;
  const bool started = pthread_create(&thread, NULL, enter_thread, (void*)main) == 0;
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  if (started) pthread_detach(thread);
  return started;
}

void* sextet_map(size_t size) {
  // Huge pages must be aligned, so a large mapping is made larger and then trimmed.
  const size_t slack = size >= SEXTET_HUGE_PAGE ? SEXTET_HUGE_PAGE : 0;
  if (size > SIZE_MAX - slack) return NULL;
  char* start = mmap(NULL, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (start == MAP_FAILED) return NULL;
  if (slack > 0) {
    const size_t before = sextet_distance_to_huge_page(start);
    if (before > 0) munmap(start, before);
    start += before;
    munmap(start + size, slack - before);
  }
  sextet_ask_for_huge_pages(start, size);
  return start;
}

void sextet_unmap(void* start, size_t size) { munmap(start, size); }

// ELF systems get this from the linker's -z nodelete.
void sextet_stay_loaded(void) {
#ifdef __APPLE__
  Dl_info self;
  if (dladdr((void*)sextet_stay_loaded, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NODELETE);
#endif
}

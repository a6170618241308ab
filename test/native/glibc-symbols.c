// What Debian's libstdc++ and libgcc_s, and Bun, ask of glibc and do not find in musl.
#define _GNU_SOURCE
#include <locale.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <time.h>

char __libc_single_threaded;
unsigned __cpu_model[4];

int __cpu_indicator_init(void) { return 0; }
unsigned arc4random(void) { return (unsigned)random(); }
unsigned long __getauxval(unsigned long type) { return getauxval(type); }

// Only for C++ exceptions, and for destructors at a thread's end, which the cases can do without.
int _dl_find_object(void) { return -1; }
int __cxa_thread_atexit_impl(void) { return 0; }

size_t __strftime_l(char* to, size_t room, const char* format, const struct tm* time,
                    locale_t locale) {
  return strftime_l(to, room, format, time, locale);
}

#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif
#include "pages.h"

#include <string.h>

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

void sextet_ask_for_huge_pages(void* mapping, size_t size) {
#ifdef __linux__
  if (size >= SEXTET_HUGE_PAGE) madvise(mapping, size, MADV_HUGEPAGE);
#else
  (void)mapping;
  (void)size;
#endif
}

void sextet_prepare_pages(void* allocation, size_t size) {
#if defined(__linux__) && defined(__GLIBC__)
  // glibc starts such a mapping with two words: zero, and its size with the flag IS_MMAPPED. They
  // lie in the allocation's first page, so they can be read whichever allocator it came from.
  enum { IS_MMAPPED = 2 };
  size_t header[2];
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  if ((uintptr_t)allocation % page != sizeof header) return;
  char* const mapping = (char*)allocation - sizeof header;
  memcpy(header, mapping, sizeof header);
  const size_t mapped = header[1] - IS_MMAPPED;
  if (header[0] == 0 && mapped % page == 0 && mapped > size && mapped - size < 2 * page) {
    sextet_ask_for_huge_pages(mapping, mapped);
  }
#else
  (void)allocation;
  (void)size;
#endif
}

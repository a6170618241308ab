// Cheaper page faults. Only Linux offers the means; elsewhere these do nothing.
#ifndef SEXTET_PAGES_H
#define SEXTET_PAGES_H

#include <stddef.h>
#include <stdint.h>

enum { SEXTET_HUGE_PAGE = 2 << 20 };

static inline size_t sextet_distance_to_huge_page(const void* address) {
  return (0 - (uintptr_t)address) % SEXTET_HUGE_PAGE;
}

// For a whole mapping, because the advice lasts as long as that does. A refusal only costs speed.
void sextet_ask_for_huge_pages(void* mapping, size_t size);

// For memory from malloc. Does nothing unless it has a mapping of its own, which `free` will end.
void sextet_prepare_pages(void* allocation, size_t size);

#endif

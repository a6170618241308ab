// Large blocks of memory, recycled because touching a fresh page costs more than encoding into it.
// One pool serves every thread of the process.
#ifndef SEXTET_BLOCKS_H
#define SEXTET_BLOCKS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint8_t* memory;
  size_t capacity;
} sextet_block;

// `memory` is NULL if there is none. The block may hold an earlier owner's bytes.
sextet_block sextet_take_block(size_t size);
void sextet_give_back_block(sextet_block block);

// The capacity of all blocks that are taken and not yet given back.
size_t sextet_outstanding_bytes(void);

#endif

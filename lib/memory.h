/* Every allocation of the library. Tests fail them in turn by wrapping calloc and mmap. */
#ifndef AFE_MEMORY_H
#define AFE_MEMORY_H

#include "lib/error.h"

#include <stddef.h>
#include <stdint.h>

/* Zeroed memory on a cache line, also for a count of 0; or NULL, with the message set. */
void *afe_allocate(int64_t count, size_t size);

/* Frees what afe_allocate gave. NULL does nothing. */
void afe_free(void *memory);

/* Allocates `count` of what `pointer` points to, and is true on success. */
#define AFE_NEW(pointer, count) (((pointer) = afe_allocate((count), sizeof *(pointer))) != NULL)

/* The same, unless it is already there: for workspace that is made when first needed. */
#define AFE_ENSURE(pointer, count) ((pointer) != NULL || AFE_NEW(pointer, count))

#endif

/* Arrays that grow. */
#ifndef AFE_LIST_H
#define AFE_LIST_H

#include "lib/memory.h"

#include <stdbool.h>

/* Starts as zeros; its owner frees `items`. */
#define AFE_LIST(type)                                                                             \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot stand in parentheses */  \
        int64_t count;                                                                             \
        int64_t capacity;                                                                          \
    }

/* Makes room for `extra` more items, and is true on success. A failure changes nothing. */
#define AFE_RESERVE(list, extra)                                                                   \
    ((list).items = afe_list_grow((list).items, (list).count, &(list).capacity, (extra),           \
                                  sizeof *(list).items),                                           \
     (list).items != NULL && (list).capacity - (list).count >= (extra))

/* The items, moved to a larger block if they need one and there is one. */
void *afe_list_grow(void *items, int64_t count, int64_t *capacity, int64_t extra, size_t size);

#endif

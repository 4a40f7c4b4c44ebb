/* Tags, numbered in the order of their arrival. Memory follows their count, not their size. */
#ifndef AFE_GMSH_TAGS_H
#define AFE_GMSH_TAGS_H

#include "src/io/list.h"

/* Starts as zeros. */
typedef struct {
    AFE_LIST(int64_t) list;
    int64_t run;    /* so many tags at the start are consecutive, and need no table */
    int32_t *table; /* 1 + the number of each later tag */
    int64_t table_size;
} afe_tags;

/* The number of a tag, or −1. */
int32_t afe_tags_find(const afe_tags *tags, int64_t tag);

/* Adds a tag that is not negative. One that is already there keeps its first number, and takes up
 * another. False if memory ran out. */
bool afe_tags_add(afe_tags *tags, int64_t tag);

void afe_tags_release(afe_tags *tags);

#endif

/* Counts and refuses the allocations of the library and of SuiteSparse. A program that uses it
 * links the internal archive, with the linker's --wrap options of meson.build. */
#ifndef TESTS_ALLOCATOR_H
#define TESTS_ALLOCATOR_H

#include <stdbool.h>
#include <stdint.h>

/* The allocation that is to fail, from 1, and whether all later ones fail too. 0 fails none. */
typedef struct {
    int64_t place;
    bool lasting;
} shortage;

typedef struct {
    int64_t requests;
    int64_t own_refusals;
    int64_t suitesparse_refusals;
} allocation_report;

/* To be called before SuiteSparse is first used. */
void hook_suitesparse(void);

/* Between these two, nothing but the library may allocate. */
void watch_allocations(shortage plan);
allocation_report stop_watching(void);

/* The blocks that the library and SuiteSparse hold. */
int64_t live_blocks(void);

/* The size of the library's own mappings, in which it keeps its large blocks. */
int64_t mapped_bytes(void);

#endif

/* The rows in blocks. A repair passes over those that need it, and skips the rest. Its sums run
 * over the blocks in their order, so they do not depend on the number of threads. */
#ifndef AFE_BLOCKS_H
#define AFE_BLOCKS_H

#include "src/operators/ranks.h"

/* Short enough to follow a front, and long enough to be worth a call. */
enum { AFE_BLOCK_ROWS = 16 * AFE_LANES };

typedef struct {
    const afe_layout *layout;
    int32_t count;
    afe_csr touching; /* for each block, those in which its rows have entries */
    bool *is_shared;  /* whether another rank has one of its rows */
} afe_blocks;

/* `scratch` is one field long. The caller releases the blocks, whatever this returns. */
advfe_status afe_blocks_create(const afe_layout *layout, const afe_ranks *ranks, double *scratch,
                               afe_blocks *blocks);
void afe_blocks_release(afe_blocks *blocks);

typedef struct {
    int32_t index;
    int64_t first;         /* row */
    int rows;              /* how many */
    const double *is_free; /* for each of them: 0 if it is fixed, and else 1 */
} afe_block;

typedef void (*afe_visitor)(const afe_block *block, void *context);

/* Visits every block, on several threads. `fixed` is by row, or NULL. */
void afe_blocks_visit(const afe_blocks *blocks, const bool *fixed, afe_visitor visitor,
                      void *context);

/* A product is whole in the other blocks at once, and best used while it is in cache. The shared
 * ones must wait for the other ranks. This visits them alone. */
void afe_blocks_visit_shared(const afe_blocks *blocks, const bool *fixed, afe_visitor visitor,
                             void *context);

/* Whether a block touches one that is marked. */
bool afe_block_touches(const afe_blocks *blocks, const afe_block *block, const bool *marks);

/* load = matrix × x, in the rows of one block. */
void afe_block_multiply(const afe_blocks *blocks, const afe_block *block, const double *matrix,
                        double *x, double *load);

#endif

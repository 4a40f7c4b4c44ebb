#include "src/stepper/range/blocks.h"

#include "lib/kernels/kernels.h"

#include <string.h>

static afe_range rows_of(const afe_blocks *blocks, int64_t block) {
    const int64_t first = block * AFE_BLOCK_ROWS;
    return (afe_range){first, afe_min(first + AFE_BLOCK_ROWS, blocks->layout->graph.size)};
}

/* Counts the pairs of blocks that touch, and lists them too if there is room for that. `met` is
 * workspace, which gets for each block the last one that met it. */
static int64_t list_touching(afe_blocks *blocks, int32_t *met) {
    const afe_csr *graph = &blocks->layout->graph;
    afe_csr *touching = &blocks->touching;
    int64_t count = 0;
    memset(met, -1, (size_t)blocks->count * sizeof *met);
    for (int32_t block = 0; block < blocks->count; block++) {
        const afe_range rows = rows_of(blocks, block);
        const int64_t end = graph->start[rows.end];
        for (int64_t entry = graph->start[rows.begin]; entry < end; entry++) {
            const uint32_t other = (uint32_t)graph->column[entry] / AFE_BLOCK_ROWS;
            if (met[other] == block) {
                continue;
            }
            met[other] = block;
            if (touching->column) {
                touching->column[count] = (int32_t)other;
            }
            count++;
        }
        if (touching->start) {
            touching->start[block + 1] = count;
        }
    }
    return count;
}

static advfe_status find_touching(afe_blocks *blocks) {
    int32_t *met = NULL;
    if (!AFE_NEW(met, blocks->count)) {
        return ADVFE_ERROR_MEMORY;
    }
    const advfe_status status =
        afe_csr_allocate(&blocks->touching, blocks->count, list_touching(blocks, met), 0);
    if (status == ADVFE_OK) {
        list_touching(blocks, met);
    }
    afe_free(met);
    return status;
}

static advfe_status find_shared(afe_blocks *blocks, const afe_ranks *ranks, double *holders) {
    const int32_t size = blocks->layout->graph.size;
    AFE_TRY(afe_agree_on_memory(ranks, AFE_NEW(blocks->is_shared, blocks->count)));
    for (int32_t row = 0; row < size; row++) {
        holders[row] = 1;
    }
    AFE_TRY(afe_add_shared(ranks, holders));
    for (int32_t row = 0; row < size; row++) {
        if (holders[row] > 1) {
            blocks->is_shared[row / AFE_BLOCK_ROWS] = true;
        }
    }
    return ADVFE_OK;
}

advfe_status afe_blocks_create(const afe_layout *layout, const afe_ranks *ranks, double *scratch,
                               afe_blocks *blocks) {
    const int64_t count = ((int64_t)layout->graph.size + AFE_BLOCK_ROWS - 1) / AFE_BLOCK_ROWS;
    *blocks = (afe_blocks){.layout = layout, .count = (int32_t)count};
    AFE_TRY(afe_agree(ranks, find_touching(blocks)));
    return find_shared(blocks, ranks, scratch);
}

void afe_blocks_release(afe_blocks *blocks) {
    afe_csr_release(&blocks->touching);
    afe_free(blocks->is_shared);
    *blocks = (afe_blocks){0};
}

typedef struct {
    const afe_blocks *blocks;
    const bool *fixed;
    afe_visitor visitor;
    void *context;
    const bool *chosen; /* for each block; NULL for all */
} visit;

static void visit_block(const visit *job, int64_t index, double *is_free) {
    const afe_range rows = rows_of(job->blocks, index);
    for (int64_t row = rows.begin; job->fixed && row < rows.end; row++) {
        is_free[row - rows.begin] = !job->fixed[row];
    }
    job->visitor(&(afe_block){(int32_t)index, rows.begin, (int)(rows.end - rows.begin), is_free},
                 job->context);
}

/* The work lies along the fronts, so the members take turns, and not a part of the mesh each. */
static void visit_task(afe_team team, void *context) {
    enum { TURN = 64 }; /* blocks: enough for the processor to fetch ahead */
    const visit *job = context;
    const int64_t count = job->blocks->count;
    double is_free[AFE_BLOCK_ROWS];
    for (int k = 0; k < AFE_BLOCK_ROWS; k++) {
        is_free[k] = 1;
    }
    for (int64_t turn = team.member; turn * TURN < count; turn += team.size) {
        for (int64_t index = turn * TURN; index < afe_min((turn + 1) * TURN, count); index++) {
            if (!job->chosen || job->chosen[index]) {
                visit_block(job, index, is_free);
            }
        }
    }
}

void afe_blocks_visit(const afe_blocks *blocks, const bool *fixed, afe_visitor visitor,
                      void *context) {
    enum { VECTORS_TOUCHED = 3 }; /* by a usual visitor */
    visit job = {blocks, fixed, visitor, context, NULL};
    afe_parallel(VECTORS_TOUCHED * blocks->layout->stride, visit_task, &job);
}

void afe_blocks_visit_shared(const afe_blocks *blocks, const bool *fixed, afe_visitor visitor,
                             void *context) {
    visit_task((afe_team){.size = 1}, &(visit){blocks, fixed, visitor, context, blocks->is_shared});
}

bool afe_block_touches(const afe_blocks *blocks, const afe_block *block, const bool *marks) {
    const afe_csr *touching = &blocks->touching;
    for (int64_t k = touching->start[block->index]; k < touching->start[block->index + 1]; k++) {
        if (marks[touching->column[k]]) {
            return true;
        }
    }
    return false;
}

void afe_block_multiply(const afe_blocks *blocks, const afe_block *block, const double *matrix,
                        double *x, double *load) {
    const afe_layout *layout = blocks->layout;
    const afe_operands operands = {
        .layout = layout, .values = matrix, .fields = 1, .x = x, .y = load};
    const afe_range slices = {block->first / AFE_LANES,
                              (block->first + block->rows + AFE_LANES - 1) / AFE_LANES};
    layout->kernels->term(&operands, &(afe_term){.product = 1}, slices);
}

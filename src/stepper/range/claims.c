/* The first half of a pass: each row that is out of range claims a share of the room around it. */
#include "src/stepper/range/repair.h"

#include <string.h>

/* Room that a row has only heard of counts for this share of the mean room around it. It draws the
 * excess across a plateau that has none, towards the rows that have. */
static const double hearsay = 0.25;

/* Every row feigns some room, so that a claim is never divided by zero: this share of the mean
 * excess, which is too little to be seen, and no less than keeps its products from underflow. */
static const double feigned_share = 0x1p-100, least_feigned_room = 1e-200;

typedef struct {
    const afe_repair *repair;
    const afe_ranged_field *field;
    afe_side *side;
    afe_sign sign;
    const bool *near;
} claiming;

static void gather_room(const afe_block *block, void *context) {
    const claiming *job = context;
    afe_block_multiply(job->repair->blocks, block, job->repair->neighbours, job->side->room,
                       job->side->load);
}

static void find_own_room(const claiming *job, const afe_block *block) {
    const double *z = job->field->z + block->first;
    const double sign = job->sign, bound = afe_bound_of(job->field->range, job->sign);
    const double feigned = job->side->feigned_room;
    double *room = job->side->room + block->first;
#pragma omp simd
    for (int i = 0; i < block->rows; i++) {
        const double inside = sign * (z[i] - bound);
        room[i] = block->is_free[i] * afe_greater(inside + feigned, feigned);
    }
}

static void find_far_room(const afe_block *block, void *context) {
    const claiming *job = context;
    if (!afe_block_touches(job->repair->blocks, block, job->near)) {
        find_own_room(job, block);
    }
}

void afe_complete_room(const afe_repair *repair, const afe_ranged_field *field, afe_sign sign,
                       const bool *near, afe_side *side) {
    afe_blocks_visit(repair->blocks, repair->fixed, find_far_room,
                     &(claiming){repair, field, side, sign, near});
}

static void find_room(const afe_block *block, void *context) {
    const claiming *job = context;
    if (job->near && !afe_block_touches(job->repair->blocks, block, job->near)) {
        return;
    }
    find_own_room(job, block);
    if (job->side->passes > 0) {
        double *room = job->side->room + block->first;
        const double *around = job->side->load + block->first;
        const double *inverse = job->repair->masses->inverse + block->first;
#pragma omp simd
        for (int i = 0; i < block->rows; i++) {
            room[i] += block->is_free[i] * hearsay * around[i] * inverse[i];
        }
    }
}

static void claim(const afe_block *block, void *context) {
    const claiming *job = context;
    double *claims = job->side->claims + block->first;
    const double *z = job->field->z + block->first, *around = job->side->load + block->first;
    const double *inverse = job->repair->masses->inverse + block->first;
    const afe_interval range = job->field->range;
    const double sign = job->sign, bound = afe_bound_of(range, job->sign);
#pragma omp simd
    for (int i = 0; i < block->rows; i++) {
        const double outside = sign * (bound - z[i]);
        const double excess = block->is_free[i] * (outside + fabs(outside)) / 2;
        const double is_fixed = 1 - block->is_free[i]; /* Such a row may have no room around it. */
        claims[i] = excess / (around[i] * inverse[i] + is_fixed);
    }
}

static void begin_claims(const afe_block *block, void *context) {
    const claiming *job = context;
    const bool is_shared = job->repair->blocks->is_shared[block->index];
    const bool had_claims = job->side->has_claims[block->index];
    const bool has_claims =
        is_shared || afe_excess_of(job->field->surveys[block->index], job->sign) > 0;
    job->side->has_claims[block->index] = has_claims;
    if (has_claims) {
        gather_room(block, context);
        if (!is_shared) {
            claim(block, context);
        }
    } else if (had_claims) {
        memset(job->side->claims + block->first, 0, (size_t)block->rows * sizeof(double));
    }
}

advfe_status afe_make_claims(afe_repair *repair, const afe_ranged_field *field, afe_sign sign,
                             double excess, const bool *near, afe_side *side) {
    side->feigned_room = fmax(feigned_share * excess / repair->masses->total, least_feigned_room);
    claiming job = {repair, field, side, sign, near};
    if (side->passes > 0) { /* Most steps end after one pass, which need not look everywhere. */
        afe_blocks_visit(repair->blocks, NULL, gather_room, &job);
        AFE_TRY(afe_add_shared(repair->ranks, side->load));
        repair->products++;
    }
    afe_blocks_visit(repair->blocks, repair->fixed, find_room, &job);
    afe_blocks_visit(repair->blocks, repair->fixed, begin_claims, &job);
    AFE_TRY(afe_add_shared(repair->ranks, side->load));
    repair->products++;
    afe_blocks_visit_shared(repair->blocks, repair->fixed, claim, &job);
    side->passes++;
    return ADVFE_OK;
}

#include "src/stepper/methods/fct/correction.h"

#include "lib/vector.h"

#include <string.h>

advfe_status afe_limiter_ensure(afe_limiter *limiter, const afe_ranks *ranks) {
    const afe_layout *layout = limiter->layout;
    return afe_agree_on_memory(ranks, AFE_ENSURE(limiter->fluxes, layout->value_count) &&
                                          AFE_ENSURE(limiter->gain, layout->stride) &&
                                          AFE_ENSURE(limiter->loss, layout->stride) &&
                                          AFE_ENSURE(limiter->above, layout->stride) &&
                                          AFE_ENSURE(limiter->below, layout->stride));
}

void afe_limiter_release(afe_limiter *limiter) {
    afe_free(limiter->fluxes);
    afe_free(limiter->gain);
    afe_free(limiter->loss);
    afe_free(limiter->above);
    afe_free(limiter->below);
}

/* About the doubles that the kernels touch. */
static int64_t work_of(const afe_limiter *limiter) {
    return 4 * limiter->layout->value_count;
}

static void admit(const afe_limiter *limiter, afe_range slices) {
    const afe_layout *layout = limiter->layout;
    const int64_t end = afe_min(slices.end * AFE_LANES, layout->graph.size);
    for (int64_t row = slices.begin * AFE_LANES; limiter->is_unbounded && row < end; row++) {
        if (limiter->is_unbounded[row]) {
            limiter->gain[row] = limiter->loss[row] = 0; /* With no demand, all is admitted. */
        }
    }
    layout->kernels->admit_fluxes(limiter, slices);
}

/* A slice can take its fluxes once all within reach are measured; they are then still in cache. */
static void correct_task(afe_team team, void *context) {
    enum { BLOCK = 32 };
    const afe_limiter *limiter = context;
    const afe_layout *layout = limiter->layout;
    const afe_range own = afe_share(team, layout->slice_count);
    const int64_t inner = afe_min(own.begin + layout->reach, own.end);
    int64_t applied = inner;
    for (int64_t front = own.begin; front < own.end; front += BLOCK) {
        const afe_range block = {front, afe_min(front + BLOCK, own.end)};
        const int64_t ready = afe_max(applied, block.end - layout->reach);
        layout->kernels->measure_fluxes(limiter, block);
        admit(limiter, block);
        layout->kernels->apply_fluxes(limiter, (afe_range){applied, ready});
        applied = ready;
    }
    afe_barrier(team);
    layout->kernels->apply_fluxes(limiter, (afe_range){own.begin, inner});
    layout->kernels->apply_fluxes(limiter, (afe_range){applied, own.end});
}

static void measure_task(afe_team team, void *context) {
    const afe_limiter *limiter = context;
    const afe_layout *layout = limiter->layout;
    layout->kernels->measure_fluxes(limiter, afe_share(team, layout->slice_count));
}

static void admit_and_apply_task(afe_team team, void *context) {
    const afe_limiter *limiter = context;
    const afe_layout *layout = limiter->layout;
    const afe_range own = afe_share(team, layout->slice_count);
    admit(limiter, own);
    afe_barrier(team);
    layout->kernels->apply_fluxes(limiter, own);
}

/* A shared row has some of its edges on each rank, so the ranks talk after each pass. Once the
 * fluxes are measured, the vector of the lead is free to collect the change of z. */
static advfe_status correct_in_passes(afe_limiter limiter, const afe_ranks *ranks) {
    const int64_t stride = limiter.layout->stride;
    afe_parallel(work_of(&limiter), measure_task, &limiter);
    AFE_TRY(afe_add_shared(ranks, limiter.gain));
    AFE_TRY(afe_add_shared(ranks, limiter.loss));
    AFE_TRY(afe_raise_shared(ranks, limiter.above));
    AFE_TRY(afe_raise_shared(ranks, limiter.below));

    double *z = limiter.z, *change = limiter.lead;
    limiter.z = memset(change, 0, (size_t)stride * sizeof *change);
    afe_parallel(work_of(&limiter), admit_and_apply_task, &limiter);
    AFE_TRY(afe_add_shared(ranks, change));
    afe_vector_combine(stride, z, 2, (double[]){1, 1}, (const double *[]){z, change});
    return ADVFE_OK;
}

advfe_status afe_limiter_correct(const afe_limiter *limiter, const afe_ranks *ranks) {
    afe_limiter own = *limiter;
    if (!ranks->backend->has_whole_rows) {
        return correct_in_passes(own, ranks);
    }
    afe_parallel(work_of(&own), correct_task, &own);
    return ADVFE_OK;
}

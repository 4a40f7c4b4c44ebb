#include "lib/sparse/matrix.h"

#include "lib/parallel.h"

typedef struct {
    const afe_layout *layout;
    const afe_blend *blend;
    const double *row_scale;
    double *out;
    _Atomic double bound;
} blending;

static inline __attribute__((always_inline)) void blend_slices(blending *job, int count, bool store,
                                                               afe_range range) {
    const afe_blend blend = *job->blend;
    double bound = 0;
    for (int64_t slice = range.begin; slice < range.end; slice++) {
        const double *scale = job->row_scale + slice * AFE_LANES;
        const int64_t end = afe_layout_begin(job->layout, slice + 1);
        double total[AFE_LANES] = {0};
        for (int64_t slot = afe_layout_begin(job->layout, slice); slot < end; slot += AFE_LANES) {
#pragma omp simd
            for (int lane = 0; lane < AFE_LANES; lane++) {
                double value = blend.weights[0] * blend.values[0][slot + lane];
                for (int k = 1; k < count; k++) {
                    value += blend.weights[k] * blend.values[k][slot + lane];
                }
                if (store) {
                    job->out[slot + lane] = value * scale[lane];
                } else {
                    total[lane] += fabs(value);
                }
            }
        }
        for (int lane = 0; lane < AFE_LANES && !store; lane++) {
            const double row = total[lane] * scale[lane];
            bound = row > bound || isnan(row) ? row : bound;
        }
    }
    afe_raise(&job->bound, bound);
}

static inline __attribute__((always_inline)) void blend_share(afe_team team, blending *job,
                                                              bool store) {
    const afe_range range = afe_share(team, job->layout->slice_count);
    if (job->blend->count == 1) {
        blend_slices(job, 1, store, range);
    } else if (job->blend->count == 2) {
        blend_slices(job, 2, store, range);
    } else {
        blend_slices(job, job->blend->count, store, range);
    }
}

static void blend_task(afe_team team, void *context) {
    blend_share(team, context, true);
}

static void bound_task(afe_team team, void *context) {
    blend_share(team, context, false);
}

void afe_matrix_blend(const afe_layout *layout, const afe_blend *blend, const double *row_scale,
                      double *out) {
    blending job = {layout, blend, row_scale, out, 0};
    afe_parallel(layout->value_count, blend_task, &job);
}

double afe_matrix_row_bound(const afe_layout *layout, const afe_blend *blend,
                            const double *row_scale) {
    blending job = {layout, blend, row_scale, NULL, 0};
    afe_parallel(layout->value_count, bound_task, &job);
    return job.bound;
}

/* The set-up and the workspace. */
#include "lib/solvers/relaxation/run.h"

typedef struct {
    const afe_sparse_system *system;
    afe_relaxed *matrix;
} dividing;

static void divide_task(afe_team team, void *context) {
    const dividing *job = context;
    const afe_layout *layout = job->system->layout;
    const afe_range tiles = afe_share(team, afe_count_tiles(layout));
    for (int64_t tile = tiles.begin; tile < tiles.end; tile++) {
        job->matrix->weights[tile] =
            layout->kernels->relaxing->divide(job->system, &job->matrix->divided, tile);
    }
}

advfe_status afe_relaxed_prepare(afe_relaxed *matrix, const afe_sparse_system *system) {
    const afe_layout *layout = system->layout;
    afe_divided *divided = &matrix->divided;
    if (divided->parts != system->parts) {
        afe_relaxed_release(matrix);
    }
    divided->layout = layout;
    divided->parts = system->parts;
    const int64_t values = layout->value_count + (int64_t)layout->slice_count * AFE_LANES;
    if (!AFE_ENSURE(divided->values, values * system->parts) ||
        !AFE_ENSURE(divided->inverse, layout->stride * system->parts) ||
        !AFE_ENSURE(matrix->weights, afe_count_tiles(layout))) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_parallel(2 * layout->value_count, divide_task, &(dividing){system, matrix});
    return ADVFE_OK;
}

void afe_relaxed_release(afe_relaxed *matrix) {
    afe_free(matrix->divided.values);
    afe_free(matrix->divided.inverse);
    afe_free(matrix->weights);
    *matrix = (afe_relaxed){0};
}

advfe_status afe_relaxation_reserve(afe_relaxation_work *work, const afe_sparse_system *system,
                                    int fields) {
    const afe_layout *layout = system->layout;
    const int vectors = fields * system->parts;
    if (vectors <= work->vectors) {
        return ADVFE_OK;
    }
    afe_relaxation_release(work);
    if (!AFE_NEW(work->residuals, layout->stride * vectors) ||
        !AFE_NEW(work->corrections, layout->stride * vectors) ||
        !AFE_NEW(work->tiles, afe_count_tiles(layout) * vectors) ||
        !AFE_NEW(work->fields, vectors) || !AFE_NEW(work->loads, layout->tiles.band_count + 1) ||
        !AFE_NEW(work->visits, layout->tiles.band_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    work->vectors = vectors;
    return ADVFE_OK;
}

void afe_relaxation_release(afe_relaxation_work *work) {
    afe_free(work->residuals);
    afe_free(work->corrections);
    afe_free(work->tiles);
    afe_free(work->fields);
    afe_free(work->loads);
    afe_free(work->visits);
    *work = (afe_relaxation_work){0};
}

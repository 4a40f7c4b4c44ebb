#include "lib/parallel.h"
#include "lib/solvers/multigrid/level.h"
#include "lib/solvers/null_space.h"

/* Below the first two, a level with at most this part of the entries of the one above is visited
 * twice. That keeps the iterations from growing with the levels; below ½, the cost stays linear. */
static const double cheap_part = 0.4;

typedef struct {
    afe_level *level;
    const afe_level_matrix *matrix;
    const double *values; /* on the finest level: in the layout */
} filling;

static void unpack_task(afe_team team, void *context) {
    const filling *job = context;
    const afe_level_matrix *matrix = job->matrix;
    const afe_csr csr = matrix->csr;
    const afe_range rows = afe_share(team, csr.size);
    for (int32_t row = (int32_t)rows.begin; row < rows.end; row++) {
        double sum = 0, norm = 0;
        for (int64_t k = csr.start[row]; k < csr.start[row + 1]; k++) {
            csr.real[k] = job->values[afe_layout_entry(job->level->layout, row, k)];
            sum += csr.real[k];
            norm += fabs(csr.real[k]);
        }
        matrix->row_sum[row] = afe_sums_to_zero(sum, norm) ? 0 : sum;
        matrix->row_norm[row] = norm;
    }
}

static advfe_status check_rows(const afe_level_matrix *matrix) {
    for (int32_t row = 0; row < matrix->csr.size; row++) {
        const double norm = matrix->row_norm[row];
        if (!isfinite(norm)) {
            return AFE_FAIL(
                ADVFE_ERROR_SOLVER,
                "row %d of the multigrid's matrix is not finite; scale the coefficients", row);
        }
        const int64_t diagonal = afe_csr_find(&matrix->csr, row, row);
        if (diagonal < 0 || (norm > 0 && matrix->csr.real[diagonal] <= 0)) {
            return AFE_FAIL(ADVFE_ERROR_SOLVER,
                            "row %d of the multigrid's matrix has no positive diagonal entry; the "
                            "matrix must be positive semi-definite",
                            row);
        }
    }
    return ADVFE_OK;
}

static void scale_row(const afe_level *level, const afe_level_matrix *matrix, int32_t row) {
    const afe_csr *csr = &matrix->csr;
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        level->scaled[afe_layout_entry(level->layout, row, k)] = level->inverse[row] * csr->real[k];
    }
}

/* The diagonal takes up the rounding of the rest: an error in a row's sum would be multiplied by
 * the smooth part of x, which is by far its largest. */
static void round_row(const afe_level *level, const afe_level_matrix *matrix, int32_t row) {
    const afe_csr *csr = &matrix->csr;
    const double inverse = level->inverse[row];
    double diagonal = afe_fixed_point(inverse * matrix->row_sum[row]);
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        const double value = csr->column[k] == row ? 0 : afe_fixed_point(inverse * csr->real[k]);
        level->rounded[afe_layout_entry(level->layout, row, k)] = (float)value;
        diagonal -= value;
    }
    level->rounded[afe_layout_find(level->layout, row, row)] = (float)diagonal;
}

static void scale_task(afe_team team, void *context) {
    const filling *job = context;
    const afe_range rows = afe_share(team, job->matrix->csr.size);
    for (int32_t row = (int32_t)rows.begin; row < rows.end; row++) {
        const double norm = job->matrix->row_norm[row];
        job->level->inverse[row] = isnormal(norm) ? 1 / norm : 0;
        (job->level->rounded ? round_row : scale_row)(job->level, job->matrix, row);
    }
}

/* Single precision halves the traffic. A second visit needs the exact residual, though: without the
 * faintest couplings it would make the first visit's correction once more. */
static advfe_status prepare_smoothing(afe_level *level, const afe_level_matrix *matrix) {
    const afe_layout *layout = level->layout;
    const bool made = level->visits == 1 ? AFE_NEW(level->rounded, layout->value_count)
                                         : AFE_NEW(level->scaled, layout->value_count);
    if (!made || !AFE_NEW(level->inverse, layout->stride) || !AFE_NEW(level->b, layout->stride) ||
        !AFE_NEW(level->work, layout->stride)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_parallel(layout->value_count, scale_task, &(filling){level, matrix, NULL});
    return ADVFE_OK;
}

static void scale_restriction(const afe_level *level, const afe_level_matrix *matrix) {
    const afe_restriction restriction = level->restriction;
    for (int32_t row = 0; row < restriction.size; row++) {
        for (int64_t k = restriction.start[row]; k < restriction.start[row + 1]; k++) {
            const double scale =
                level->coarser->inverse[row] * matrix->row_norm[restriction.column[k]];
            restriction.weight[k] = (float)(scale * restriction.weight[k]);
        }
    }
}

/* All but the graph, which is a layout's. */
static void release_values(afe_level_matrix *matrix) {
    afe_free(matrix->csr.real);
    afe_free(matrix->row_sum);
    afe_free(matrix->row_norm);
}

/* Makes level->coarser and its matrix, unless there is no need of one. */
static advfe_status add_coarser(afe_level *level, const afe_level_matrix *matrix,
                                afe_level_matrix *coarse) {
    const int32_t size = matrix->csr.size;
    int32_t coarse_size = 0;
    if (!AFE_NEW(level->interpolation, size)) {
        return ADVFE_ERROR_MEMORY;
    }
    AFE_TRY(afe_aggregate(matrix, level->interpolation, &coarse_size));
    if (coarse_size == 0) {
        afe_free(level->interpolation);
        level->interpolation = NULL;
        return ADVFE_OK;
    }
    AFE_TRY(afe_restriction_create(size, level->interpolation, coarse_size, &level->restriction));
    if (!AFE_NEW(level->coarser, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_level *coarser = level->coarser;
    const advfe_status status =
        afe_coarse_matrix(matrix, level->interpolation, &level->restriction, coarse);
    afe_csr graph = coarse->csr;
    graph.real = NULL;
    if (status != ADVFE_OK) {
        afe_csr_release(&graph);
        return status;
    }
    coarser->layout = &coarser->own_layout;
    AFE_TRY(afe_layout_create(&graph, level->layout->kernels, &coarser->own_layout));
    const bool is_finest = level->layout != &level->own_layout;
    const bool is_cheap = (double)afe_csr_entries(&coarse->csr) <=
                          cheap_part * (double)afe_csr_entries(&level->layout->graph);
    coarser->visits = is_cheap && !is_finest ? 2 : 1;
    AFE_TRY(prepare_smoothing(coarser, coarse));
    scale_restriction(level, matrix);
    return AFE_NEW(coarser->x, coarser->layout->stride) ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

/* Coarsening ends by itself, at the latest when each piece of the graph is one row. */
static advfe_status build(afe_multigrid *multigrid, const double *values,
                          afe_level_matrix *matrix) {
    const afe_csr *graph = &multigrid->finest->layout->graph;
    matrix->csr = (afe_csr){.size = graph->size, .start = graph->start, .column = graph->column};
    if (!AFE_NEW(matrix->csr.real, afe_csr_entries(graph)) ||
        !AFE_NEW(matrix->row_sum, graph->size) || !AFE_NEW(matrix->row_norm, graph->size)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_parallel(afe_csr_entries(graph), unpack_task,
                 &(filling){multigrid->finest, matrix, values});
    AFE_TRY(check_rows(matrix));
    AFE_TRY(prepare_smoothing(multigrid->finest, matrix));
    for (afe_level *level = multigrid->finest; level; level = level->coarser) {
        multigrid->level_count++;
        multigrid->entries += afe_csr_entries(&level->layout->graph);
        afe_level_matrix coarse = {0};
        const advfe_status status = add_coarser(level, matrix, &coarse);
        release_values(matrix);
        *matrix = coarse;
        AFE_TRY(status);
    }
    return ADVFE_OK;
}

advfe_status afe_multigrid_create(const afe_layout *layout, const double *values,
                                  afe_multigrid *multigrid) {
    *multigrid = (afe_multigrid){0};
    if (!AFE_NEW(multigrid->finest, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    multigrid->finest->layout = layout;
    multigrid->finest->visits = 1;
    afe_level_matrix matrix = {0};
    const advfe_status status = build(multigrid, values, &matrix);
    release_values(&matrix);
    return status;
}

void afe_multigrid_release(afe_multigrid *multigrid) {
    for (afe_level *level = multigrid->finest; level;) {
        afe_level *const coarser = level->coarser;
        afe_layout_release(&level->own_layout);
        afe_free(level->scaled);
        afe_free(level->rounded);
        afe_free(level->inverse);
        afe_free(level->b);
        afe_free(level->x);
        afe_free(level->work);
        afe_free(level->interpolation);
        afe_restriction_release(&level->restriction);
        afe_free(level);
        level = coarser;
    }
    *multigrid = (afe_multigrid){0};
}

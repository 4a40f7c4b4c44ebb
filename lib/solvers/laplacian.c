#include "lib/solvers/laplacian.h"

#include "lib/sparse/sweep.h"
#include "lib/vector.h"

#include <string.h>

/* The diagonal is summed anew, so that a row whose sum was zero keeps none of the old rounding. */
void afe_laplacian_lump_positive(const afe_layout *layout, double *values) {
    const afe_csr *graph = &layout->graph;
    for (int32_t row = 0; row < graph->size; row++) {
        double sum = 0, norm = 0, kept = 0;
        for (int64_t k = graph->start[row]; k < graph->start[row + 1]; k++) {
            double *value = values + afe_layout_entry(layout, row, k);
            sum += *value;
            norm += fabs(*value);
            *value = isgreater(*value, 0) ? 0 : *value;
            kept += *value;
        }
        values[afe_layout_find(layout, row, row)] = (afe_sums_to_zero(sum, norm) ? 0 : sum) - kept;
    }
}

advfe_status afe_laplacian_create(const afe_layout *layout, const double *values,
                                  afe_laplacian *solver) {
    *solver = (afe_laplacian){.layout = layout, .values = values};
    AFE_TRY(afe_multigrid_create(layout, values, &solver->multigrid));
    AFE_TRY(afe_null_space_create(layout, values, &solver->null_space));
    const bool made = AFE_NEW(solver->residual, layout->stride) &&
                      AFE_NEW(solver->direction, layout->stride) &&
                      AFE_NEW(solver->work, layout->stride);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_laplacian_release(afe_laplacian *solver) {
    afe_multigrid_release(&solver->multigrid);
    afe_null_space_release(&solver->null_space);
    afe_free(solver->residual);
    afe_free(solver->direction);
    afe_free(solver->work);
    *solver = (afe_laplacian){0};
}

static double dot(const afe_laplacian *solver, const double *x, const double *y) {
    return afe_vector_dot(solver->layout->graph.size, NULL, x, y);
}

/* out = a x + b y. */
static void combine(const afe_laplacian *solver, double *out, double a, const double *x, double b,
                    const double *y) {
    afe_vector_combine(solver->layout->graph.size, out, 2, (const double[]){a, b},
                       (const double *[]){x, y});
}

/* Leaves Lx in the workspace, and returns xᵀLx. */
static double energy_of(const afe_laplacian *solver, const double *x) {
    afe_multiply(solver->layout, solver->values, 1, 1, x, 0, solver->work);
    return dot(solver, x, solver->work);
}

/* Of a p that is all but constant, the energy is mere rounding. Only a bounded multiple is safe. */
static const double largest_multiple = 4;

/* Returns the square of the residual's norm. */
static double start(const afe_laplacian *solver, const double *r, double *p) {
    const double energy = energy_of(solver, p), gain = dot(solver, p, r);
    const bool helps = isfinite(energy) && isless(fabs(gain), largest_multiple * energy);
    const double multiple = helps ? gain / energy : 0;
    combine(solver, p, multiple, p, 0, p);
    return afe_null_space_remove(&solver->null_space, solver->residual, r, -multiple, solver->work);
}

/* Returns whether the square of the residual's norm fell to the goal. Rounding gives each
 * residual a mean, which no p can cancel and the cycle would magnify, so it is removed each time.
 */
static bool iterate(const afe_laplacian *solver, double square, double goal, double *p,
                    int64_t *iterations) {
    double *residual = solver->residual, *direction = solver->direction, *work = solver->work;
    double last_gain = 0;
    for (int count = 0; !islessequal(square, goal); count++) {
        if (count == AFE_LAPLACIAN_MOST_ITERATIONS) {
            return false;
        }
        double *correction = count == 0 ? direction : work;
        afe_multigrid_cycle(&solver->multigrid, residual, correction);
        const double gain = dot(solver, residual, correction);
        if (count > 0) {
            combine(solver, direction, 1, correction, gain / last_gain, direction);
        }
        const double energy = energy_of(solver, direction);
        if (!isgreater(gain, 0) || !isgreater(energy, 0)) {
            return false;
        }
        square =
            afe_null_space_remove(&solver->null_space, residual, residual, -gain / energy, work);
        combine(solver, p, 1, p, gain / energy, direction);
        last_gain = gain;
        ++*iterations;
    }
    return true;
}

advfe_status afe_laplacian_solve(const afe_laplacian *solver, const double *r, double reduction,
                                 double *p, int64_t *iterations) {
    const double goal = reduction * reduction * dot(solver, r, r);
    if (isfinite(goal) && iterate(solver, start(solver, r, p), goal, p, iterations)) {
        return ADVFE_OK;
    }
    memset(p, 0, (size_t)solver->layout->graph.size * sizeof *p);
    return AFE_FAIL(ADVFE_ERROR_SOLVER,
                    "conjugate gradients do not reduce the residual to %g of the right-hand side; "
                    "that must be finite, and the matrix positive semi-definite",
                    reduction);
}

/* Solves and recurrences in one process. */
#include "lib/sparse/sweep.h"
#include "lib/vector.h"
#include "src/algebra/local/direct.h"
#include "src/algebra/local/local.h"
#include "src/algebra/local/plan.h"

/* Without a history, a system is taken to be solved this often. */
static const double assumed_uses = 16;

/* A system will probably be solved as often again as it has been, and this many times as often if
 * the flow has never changed. */
static const double steady_future = 12;

static advfe_status plan_for(const afe_algebra *algebra, const afe_known_system *known,
                             const afe_operator *matrix, double uses, afe_plan *plan) {
    const afe_local_state *state = algebra->state;
    if (!algebra->options.uses_history) {
        uses = assumed_uses;
    } else if (known && known->is_factored) {
        uses = INFINITY;
    } else if (known) {
        uses += known->solves * (state->has_seen_change ? 1 : steady_future);
    }
    return afe_plan_solve(algebra, matrix, uses, plan);
}

advfe_status afe_local_estimate(afe_algebra *algebra, const afe_operator *matrix, double uses,
                                afe_times *times) {
    *times =
        (afe_times){.product = afe_product_time(&algebra->space->layout, algebra->shape.fields)};
    if (matrix->entries[0].blend.count > 0) {
        const afe_known_system *known =
            algebra->state ? afe_find_system(algebra->state, matrix) : NULL;
        afe_plan plan;
        AFE_TRY(plan_for(algebra, known, matrix, uses, &plan));
        times->solve = plan.time;
    }
    return ADVFE_OK;
}

static void scale_rows(const afe_algebra *algebra, const double *load, double *x) {
    const afe_vector_shape shape = algebra->shape;
    for (int64_t first = 0; first < shape.length; first += shape.stride) {
        afe_vector_scale(shape.stride, x + first, 1, algebra->flow->masses->inverse, load + first,
                         0);
    }
}

static advfe_status run_gmres(const afe_algebra *algebra, afe_local_state *state,
                              afe_iteration job) {
    if (!AFE_ENSURE(state->basis, algebra->shape.stride * 2 * (AFE_GMRES_BASIS + 1))) {
        return ADVFE_ERROR_MEMORY;
    }
    job.work = state->basis;
    return afe_gmres_solve(&job);
}

static advfe_status iterate(afe_algebra *algebra, afe_local_state *state,
                            const afe_operator *matrix, const afe_plan *plan,
                            const afe_equation *equation) {
    double *const b[2] = {state->work, state->work + algebra->shape.length};
    double allowed[ADVFE_MAX_FIELDS];
    int64_t iterations = 0;
    afe_iteration job = {.layout = &algebra->space->layout,
                         .spectrum = plan->spectrum,
                         .weight = algebra->flow->masses->lumped,
                         .allowed = allowed,
                         .tolerance = algebra->options.tolerance,
                         .unknowns =
                             afe_unknowns_of(algebra, (const double *const *)b, equation->x),
                         .work = b[1],
                         .iterations = &iterations};
    AFE_TRY(afe_scaled_matrix(algebra, &state->scaled, matrix, 0, plan->rounded, &job.real));
    scale_rows(algebra, equation->b[0], b[0]);
    if (matrix->parts == 2) {
        AFE_TRY(afe_scaled_matrix(algebra, &state->scaled, matrix, 1, false, &job.imaginary));
        scale_rows(algebra, equation->b[1], b[1]);
    }
    const double *reference = equation->reference ? equation->reference : b[0];
    for (int field = 0; field < algebra->shape.fields; field++) {
        allowed[field] = job.tolerance * afe_lumped_norm(algebra, reference, field);
    }
    const bool solved = plan->chebyshev && afe_chebyshev_solve(&job);
    const advfe_status status = solved ? ADVFE_OK : run_gmres(algebra, state, job);
    algebra->done.of[ADVFE_COUNTER_ITERATIONS] += iterations;
    algebra->done.of[ADVFE_COUNTER_PRODUCTS] += iterations * matrix->parts * matrix->parts;
    return status;
}

advfe_status afe_local_solve(afe_algebra *algebra, const afe_operator *matrix,
                             const afe_equation *equation) {
    afe_local_state *state = NULL;
    AFE_TRY(afe_local_state_of(algebra, &state));
    AFE_TRY(afe_algebra_ensure(algebra, AFE_LOCAL_WORK, &state->work));
    afe_known_system *known = afe_claim_system(algebra, state, matrix);
    afe_plan plan;
    AFE_TRY(plan_for(algebra, known, matrix, equation->uses, &plan));
    known->solves++;
    return plan.direct ? afe_solve_directly(algebra, known, equation, plan.refine, state->work)
                       : iterate(algebra, state, matrix, &plan, equation);
}

advfe_status afe_local_sweep(afe_algebra *algebra, const afe_operator *matrix, afe_operands vectors,
                             int64_t count, const afe_term *terms) {
    enum { BATCH = 256 }; /* even, so that x and y end each batch in their own places */
    afe_local_state *state = NULL;
    afe_shifted scaled;
    AFE_TRY(afe_local_state_of(algebra, &state));
    AFE_TRY(afe_scaled_matrix(algebra, &state->scaled, matrix, 0, false, &scaled));
    vectors.layout = &algebra->space->layout;
    vectors.values = scaled.values;
    vectors.fields = algebra->shape.fields;
    afe_term batch[BATCH];
    for (int64_t first = 0; first < count; first += BATCH) {
        const int64_t length = afe_min(BATCH, count - first);
        for (int64_t k = 0; k < length; k++) {
            batch[k] = terms[first + k];
            batch[k].current += batch[k].product * scaled.shift;
            batch[k].product *= scaled.weight;
        }
        afe_sweep(vectors, length, batch);
    }
    algebra->done.of[ADVFE_COUNTER_PRODUCTS] += count;
    return ADVFE_OK;
}

#include "src/operators/local.h"

#include "lib/sparse/sweep.h"
#include "lib/vector.h"
#include "src/operators/cache.h"

/* Enough for the mass, and for `pade8` with a second step size. */
enum { SOLVERS = 5 };

enum { WORK = 3 };

/* Without a past to learn from, a system is taken to be solved this often. */
static const double assumed_uses = 16;

typedef struct {
    afe_system system;
    double uses;
    bool factored;
    afe_factor factor;
} solver;

typedef struct {
    int64_t clock;
    bool unsteady; /* whether a new velocity has ever put a solver out of date */
    afe_scaled_cache scaled;
    afe_stamp stamps[SOLVERS];
    solver solvers[SOLVERS];
    double *work;  /* WORK vectors */
    double *basis; /* of GMRES */
    double *fluxes;
    afe_paired paired;
} state;

static advfe_status state_of(afe_algebra *algebra, state **local) {
    *local = algebra->state;
    if (!AFE_ENSURE(*local, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    algebra->state = *local;
    return ADVFE_OK;
}

static void release(afe_algebra *algebra) {
    state *local = algebra->state;
    if (!local) {
        return;
    }
    afe_scaled_release(&local->scaled);
    for (int k = 0; k < SOLVERS; k++) {
        afe_factor_release(&local->solvers[k].factor);
    }
    afe_free(local->work);
    afe_free(local->basis);
    afe_free(local->fluxes);
    afe_paired_release(&local->paired);
    afe_free(local);
}

static advfe_status sweep(afe_algebra *algebra, afe_sum sum, afe_operands vectors, int64_t count,
                          const afe_term *terms) {
    enum { BATCH = 256 };
    state *local = NULL;
    afe_shifted matrix;
    AFE_TRY(state_of(algebra, &local));
    AFE_TRY(afe_scaled_matrix(algebra, &local->scaled, sum, false, &matrix));
    afe_term batch[BATCH];
    for (int64_t first = 0; first < count; first += BATCH) {
        const int64_t length = afe_min(BATCH, count - first);
        for (int64_t k = 0; k < length; k++) {
            batch[k] = terms[first + k];
            batch[k].current += batch[k].product * matrix.shift;
            batch[k].product *= matrix.weight;
        }
        afe_sweep((afe_operands){&algebra->space->layout, matrix.values, algebra->fields, vectors.x,
                                 vectors.y, vectors.b, NULL},
                  length, batch);
    }
    algebra->counters[ADVFE_COUNTER_PRODUCTS] += count;
    return ADVFE_OK;
}

static int find_solver(const afe_algebra *algebra, const state *local, afe_system system) {
    for (int k = 0; k < SOLVERS; k++) {
        if (afe_is_current(algebra, local->stamps[k]) &&
            afe_same_system(local->solvers[k].system, system)) {
            return k;
        }
    }
    return -1;
}

static solver *claim_solver(const afe_algebra *algebra, state *local, afe_system system) {
    int k = find_solver(algebra, local, system);
    if (k < 0) {
        k = afe_choose_victim(algebra, local->stamps, SOLVERS);
        local->unsteady |=
            local->stamps[k].last_use > 0 && !afe_is_current(algebra, local->stamps[k]);
        afe_factor_release(&local->solvers[k].factor);
        local->solvers[k] = (solver){.system = system};
        local->stamps[k].revision = afe_is_mass_alone(system) ? 0 : algebra->flow->revision;
    }
    local->stamps[k].last_use = ++local->clock;
    return &local->solvers[k];
}

/* A system that has been solved many times will probably be solved as often again, and much more
 * often if the velocity has never changed. */
static advfe_status plan_for(afe_algebra *algebra, const solver *known, afe_system system,
                             afe_plan *plan) {
    double uses = algebra->learns ? algebra->upcoming : assumed_uses;
    if (algebra->learns && known) {
        const state *local = algebra->state;
        uses += known->factored ? INFINITY : known->uses * (local->unsteady ? 1 : 12);
    }
    return afe_plan_solve(algebra, system, uses, plan);
}

static advfe_status cost(afe_algebra *algebra, afe_system system, double *product, double *solve) {
    *product = afe_plan_product(algebra);
    *solve = 0;
    if (algebra->lumped && afe_is_mass_alone(system)) {
        return ADVFE_OK;
    }
    const state *local = algebra->state;
    const int k = local ? find_solver(algebra, local, system) : -1;
    afe_plan plan;
    AFE_TRY(plan_for(algebra, k < 0 ? NULL : &local->solvers[k], system, &plan));
    *solve = plan.cost;
    return ADVFE_OK;
}

static advfe_status unpack(afe_algebra *algebra, afe_sum sum, double **values) {
    const afe_space *space = algebra->space;
    afe_blend blend;
    double lumped = 0;
    AFE_TRY(afe_algebra_blend(algebra, sum, &blend, &lumped));
    if (!AFE_NEW(*values, afe_csr_entries(&space->layout.graph))) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_matrix_unpack(&space->layout, &blend, lumped, space->lumped, *values);
    return ADVFE_OK;
}

static advfe_status factorize(afe_algebra *algebra, solver *one) {
    const afe_space *space = algebra->space;
    afe_csr matrix = space->layout.graph;
    const afe_factoring input = {
        &matrix, {space->dimension, 1, space->coordinates}, space->layout.kernels, algebra->fields};
    bool definite = true;
    advfe_status status = unpack(algebra, afe_real_part(one->system), &matrix.real);
    if (status == ADVFE_OK && one->system.imaginary != 0) {
        status = unpack(algebra, (afe_sum){.advection = one->system.imaginary}, &matrix.imaginary);
    }
    if (status == ADVFE_OK) {
        algebra->counters[ADVFE_COUNTER_FACTORIZATIONS]++;
        status = afe_is_mass_alone(one->system)
                     ? afe_factor_cholesky(input, &one->factor, &definite)
                     : afe_factor_lu(input, &one->factor);
    }
    if (status == ADVFE_OK && !definite) {
        status = AFE_FAIL(ADVFE_ERROR_SOLVER, "the mass matrix is not positive definite");
    }
    one->factored = status == ADVFE_OK;
    if (!one->factored) {
        afe_factor_release(&one->factor);
    }
    afe_free(matrix.real);
    afe_free(matrix.imaginary);
    return status;
}

static afe_unknowns unknowns_of(const afe_algebra *algebra, const double *const b[2],
                                double *const x[2]) {
    return (afe_unknowns){algebra->fields, algebra->stride, {b[0], b[1]}, {x[0], x[1]}};
}

static double lumped_norm(const afe_algebra *algebra, const double *x, int field) {
    return afe_vector_distance(algebra->space->size, algebra->space->lumped,
                               x + field * algebra->stride, NULL);
}

/* Solves again for the residual, and gives the relative size of the correction. */
static advfe_status correct(afe_algebra *algebra, const solver *one, const afe_equation *equation,
                            double *work, double *change) {
    double *const residual[2] = {work, work + algebra->length};
    const int parts = one->factor.parts == 2 ? 2 : 1;
    for (int part = 0; part < parts; part++) {
        AFE_TRY(afe_algebra_multiply(algebra, afe_real_part(one->system), equation->x[part], 0,
                                     residual[part]));
        if (parts == 2) {
            AFE_TRY(afe_algebra_multiply(
                algebra, (afe_sum){.advection = (part ? 1 : -1) * one->system.imaginary},
                equation->x[1 - part], 1, residual[part]));
        }
        afe_algebra_update(algebra, 1, equation->b[part], -1, residual[part]);
    }
    afe_factor_solve(&one->factor, AFE_BOTH_SWEEPS,
                     unknowns_of(algebra, (const double *const *)residual, residual));
    for (int field = 0; field < algebra->fields; field++) {
        const double scale =
            lumped_norm(algebra, equation->x[0], field) +
            (equation->reference ? lumped_norm(algebra, equation->reference, field) : 0);
        *change = fmax(field > 0 ? *change : 0,
                       lumped_norm(algebra, residual[0], field) / (scale + 1e-290));
    }
    for (int part = 0; part < parts; part++) {
        afe_algebra_update(algebra, 1, residual[part], 1, equation->x[part]);
    }
    return ADVFE_OK;
}

/* A correction leaves an error of about its own square, until rounding takes over. */
static advfe_status refine(afe_algebra *algebra, const solver *one, const afe_equation *equation,
                           double *work) {
    double change = 1;
    for (int round = 0; round < 8 && change > 1e-9; round++) {
        AFE_TRY(correct(algebra, one, equation, work, &change));
    }
    if (change > 1e-6) {
        return AFE_FAIL(
            ADVFE_ERROR_SOLVER,
            "the implicit system is singular to working precision; take a shorter step");
    }
    return ADVFE_OK;
}

static void scale_rows(const afe_algebra *algebra, double factor, const double *load, double *x) {
    for (int64_t first = 0; first < algebra->length; first += algebra->stride) {
        afe_vector_scale(algebra->stride, x + first, factor, algebra->space->inverse, load + first,
                         0);
    }
}

static advfe_status iterate(afe_algebra *algebra, state *local, const afe_plan *plan,
                            const afe_equation *equation) {
    const bool is_complex = equation->system.imaginary != 0;
    double *const b[2] = {local->work, local->work + algebra->length};
    double allowed[ADVFE_MAX_FIELDS];
    int64_t iterations = 0;
    afe_iteration job = {.layout = &algebra->space->layout,
                         .spectrum = plan->spectrum,
                         .weight = algebra->space->lumped,
                         .allowed = allowed,
                         .unknowns = unknowns_of(algebra, (const double *const *)b, equation->x),
                         .work = b[1],
                         .iterations = &iterations};
    AFE_TRY(afe_scaled_matrix(algebra, &local->scaled, afe_real_part(equation->system),
                              plan->rounded, &job.real));
    scale_rows(algebra, 1, equation->b[0], b[0]);
    if (is_complex) {
        AFE_TRY(afe_scaled_matrix(algebra, &local->scaled,
                                  (afe_sum){.advection = equation->system.imaginary}, false,
                                  &job.imaginary));
        scale_rows(algebra, 1, equation->b[1], b[1]);
    }
    for (int field = 0; field < algebra->fields; field++) {
        allowed[field] =
            algebra->tolerance *
            lumped_norm(algebra, equation->reference ? equation->reference : b[0], field);
    }
    advfe_status status = ADVFE_OK;
    if (!plan->chebyshev || !afe_chebyshev_solve(&job)) {
        status = AFE_ENSURE(local->basis, algebra->stride * 2 * (AFE_GMRES_BASIS + 1))
                     ? ADVFE_OK
                     : ADVFE_ERROR_MEMORY;
        job.work = local->basis;
        status = status == ADVFE_OK ? afe_gmres_solve(&job) : status;
    }
    algebra->counters[ADVFE_COUNTER_ITERATIONS] += iterations;
    algebra->counters[ADVFE_COUNTER_PRODUCTS] += iterations * (is_complex ? 4 : 1);
    return status;
}

static advfe_status solve(afe_algebra *algebra, const afe_equation *equation) {
    if (algebra->lumped && afe_is_mass_alone(equation->system)) {
        scale_rows(algebra, 1 / equation->system.mass, equation->b[0], equation->x[0]);
        return ADVFE_OK;
    }
    state *local = NULL;
    AFE_TRY(state_of(algebra, &local));
    AFE_TRY(afe_algebra_ensure(algebra, WORK, &local->work));
    solver *one = claim_solver(algebra, local, equation->system);
    afe_plan plan;
    AFE_TRY(plan_for(algebra, one, equation->system, &plan));
    one->uses++;
    if (!plan.direct) {
        return iterate(algebra, local, &plan, equation);
    }
    if (!one->factored) {
        AFE_TRY(factorize(algebra, one));
    }
    afe_factor_solve(&one->factor, AFE_BOTH_SWEEPS, unknowns_of(algebra, equation->b, equation->x));
    return plan.refine ? refine(algebra, one, equation, local->work) : ADVFE_OK;
}

static advfe_status limit(afe_algebra *algebra, double step, const double *rate, double *z) {
    const afe_space *space = algebra->space;
    state *local = NULL;
    AFE_TRY(state_of(algebra, &local));
    AFE_TRY(afe_algebra_ensure(algebra, WORK, &local->work));
    AFE_TRY(afe_algebra_require(algebra, AFE_UPWIND));
    if (!AFE_ENSURE(local->fluxes, space->layout.value_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int64_t first = 0; first < algebra->length; first += algebra->stride) {
        afe_limit_fluxes((afe_limiter){&space->layout, space->mass, algebra->flow->diffusion,
                                       space->lumped, space->inverse, step, rate + first, z + first,
                                       local->fluxes, local->work, local->work + algebra->length});
    }
    return ADVFE_OK;
}

static advfe_status paired_eigenvalue(afe_algebra *algebra, const afe_csr *matrix, afe_map apply,
                                      void *context, bool *definite, double *value) {
    state *local = NULL;
    AFE_TRY(state_of(algebra, &local));
    return afe_local_paired_eigenvalue(algebra, &local->paired, matrix, apply, context, definite,
                                       value);
}

const afe_backend afe_local_backend = {
    solve, cost, sweep, limit, afe_local_eigenvalue, paired_eigenvalue, release};

#include "src/algebra/local/plan.h"

/* Times in nanoseconds, measured on the machine of docs/performance.md. Only their ratios matter.
 * They are constants, so that the choice of solver, and with it every bit, can be repeated. */
static const double orthogonalization_row = 6;
static const double solve_start = 600, solve_entry_in_cache = 0.1, solve_entry = 0.16;
static const double factor_operation = 0.35, factor_entry = 60, factor_row = 1500;

/* A factor or a matrix with more entries than these does not stay in the cache of two cores. */
static const double cached_factor_entries = 1e6, cached_matrix_entries = 2e5;

/* A factor larger than this is made only if an iteration would be hopeless. */
static const double modest_entries = 3e7, hopeless_iterations = 3000;

/* Outflow moves the eigenvalues to the right by about this share of their size. */
static const double outflow_shift = 0.3;

/* Up to these radii: a direct solve keeps its digits; an ellipse holds the spectrum even if K is
 * not skew; and single precision leaves room for enough iterations between corrections. */
static const double accurate_radius = 4, elliptic_radius = 2, rounded_radius = 8;

static afe_ellipse ellipse_for(afe_enclosure spectrum) {
    afe_ellipse ellipse = {spectrum.low, spectrum.high, spectrum.radius};
    if (!spectrum.is_upright) {
        ellipse.high += outflow_shift * spectrum.radius;
    }
    /* A flat ellipse may be flatter still: Gershgorin's height is reached only where the flow is
     * fastest, and eigenvalues a little outside converge too, if more slowly. */
    const double width = (ellipse.high - ellipse.low) / 2;
    if (ellipse.height <= 2 * width) {
        ellipse.height = fmax(ellipse.height - width / 4, ellipse.height / 2);
    }
    return ellipse;
}

static double iteration_time(const afe_algebra *algebra, const afe_operator *matrix,
                             const afe_plan *plan, double iterations) {
    const double rounded_share = 0.7; /* of a product's time */
    const double check_products = 8;  /* the time of the start and of the last check */
    const double restart_loss = 1.5;  /* GMRES's iterations for each of Chebyshev's */
    const int fields = algebra->shape.fields;
    const double product = afe_product_time(&algebra->space->layout, fields);
    if (plan->chebyshev) {
        return (iterations * (plan->rounded ? rounded_share : 1) + check_products) * product;
    }
    const double orthogonalization = orthogonalization_row * algebra->space->size * fields;
    return restart_loss * iterations * matrix->parts * matrix->parts *
           (product + orthogonalization);
}

static double direct_time(const afe_algebra *algebra, const afe_operator *matrix,
                          const afe_plan *plan, double uses) {
    const double size = algebra->space->size, entries = matrix->factor_entries;
    const double triangles = matrix->is_definite ? 1 : 2;
    const double operations = triangles * matrix->parts * matrix->parts *
                              afe_factor_operations(size, algebra->space->element->dimension);
    const double setup = factor_operation * operations + factor_entry * entries + factor_row * size;
    const double per_entry = entries < cached_factor_entries ? solve_entry_in_cache : solve_entry;
    const double reads = 0.5 + 0.5 * algebra->shape.fields; /* Several fields share them. */
    const double solve = solve_start + 2 * entries * per_entry * reads;
    return setup / uses + (plan->refine ? 2 : 1) * solve;
}

advfe_status afe_plan_solve(const afe_algebra *algebra, const afe_operator *matrix, double uses,
                            afe_plan *plan) {
    const advfe_solver solver = algebra->options.solver;
    const double entries = matrix->factor_entries, radius = matrix->spectrum.radius;
    if (solver == ADVFE_SOLVER_DIRECT && entries > AFE_MOST_FACTOR_ENTRIES) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "a factor of %d unknowns would have about %.1e entries, and the limit is "
                        "%.0e; use ADVFE_SOLVER_AUTOMATIC",
                        algebra->space->size, entries, AFE_MOST_FACTOR_ENTRIES);
    }
    *plan =
        (afe_plan){.spectrum = ellipse_for(matrix->spectrum), .refine = radius > accurate_radius};
    plan->chebyshev =
        matrix->parts == 1 && (matrix->spectrum.is_upright || radius <= elliptic_radius);
    plan->rounded = plan->chebyshev && matrix->entries[0].lumped == 0 &&
                    algebra->shape.fields == 1 && radius <= rounded_radius &&
                    (double)algebra->space->layout.value_count > cached_matrix_entries;

    const double iterations = afe_chebyshev_count(plan->spectrum, algebra->options.tolerance);
    const double iterative = iteration_time(algebra, matrix, plan, iterations);
    const double direct = direct_time(algebra, matrix, plan, uses);
    const double most_entries =
        iterations > hopeless_iterations ? AFE_MOST_FACTOR_ENTRIES : modest_entries;
    const bool factor_pays =
        entries <= most_entries && (direct < iterative || iterations > AFE_MOST_ITERATIONS);
    plan->direct = solver == ADVFE_SOLVER_AUTOMATIC ? factor_pays : solver == ADVFE_SOLVER_DIRECT;
    plan->time = plan->direct ? direct : iterative;
    return ADVFE_OK;
}

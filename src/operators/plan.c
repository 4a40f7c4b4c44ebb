#include "src/operators/local.h"

/* Times in nanoseconds, measured on the machine of docs/performance.md. Only their ratios matter.
 * They are constants, so that the choice of solver, and with it every bit, can be repeated. */
static const double product_entry = 0.08, product_start = 600;
static const double orthogonalization_row = 6;
static const double solve_entry_in_cache = 0.1, solve_entry = 0.16, cached_entries = 1e6;
static const double factor_operation = 0.35, factor_entry = 60, factor_row = 1500;

/* A matrix larger than this does not stay in the cache of two cores. */
static const double near_entries = 2e5;

/* A factor larger than this is made only if an iteration would be hopeless. */
static const double modest_entries = 3e7, hopeless_iterations = 3000;

/* Several fields share the reads of a matrix. */
static double field_factor(const afe_algebra *algebra) {
    return 0.5 + 0.5 * algebra->fields;
}

double afe_plan_product(const afe_algebra *algebra) {
    return product_start + product_entry * algebra->space->layout.cost * field_factor(algebra);
}

static advfe_status enclose(afe_algebra *algebra, afe_system system, afe_ellipse *spectrum) {
    *spectrum = (afe_ellipse){system.mass / (algebra->lumped ? 1 : afe_mass_spread(algebra->space)),
                              system.mass, 0};
    if (system.quadratic != 0) { /* The weight is negative, and the bound may overstate it. */
        double norm = 0;
        AFE_TRY(afe_algebra_bound(algebra, AFE_NORM_Q, &norm));
        spectrum->low *= fmax(1 + system.quadratic * norm / system.mass, 0.1);
    }
    if (!afe_is_mass_alone(system)) {
        AFE_TRY(afe_algebra_require(algebra, AFE_ROW_SUMS));
        spectrum->height = hypot(system.advection, system.imaginary) * algebra->bound[AFE_ROW_SUMS];
    }
    if (!afe_setting_is_skew(algebra->flow->setting)) { /* Outflow moves it to the right. */
        spectrum->high += 0.3 * spectrum->height;
    }
    return ADVFE_OK;
}

advfe_status afe_plan_solve(afe_algebra *algebra, afe_system system, double uses, afe_plan *plan) {
    *plan = (afe_plan){0};
    AFE_TRY(enclose(algebra, system, &plan->spectrum));
    const double size = algebra->space->size, parts = system.imaginary != 0 ? 2 : 1;
    const int dimension = algebra->space->element->dimension;
    const double skewness = plan->spectrum.height / system.mass;
    /* A flat ellipse may be flatter still: Gershgorin's height is reached only where the flow is
     * fastest, and eigenvalues a little outside converge too, if more slowly. */
    const double width = (plan->spectrum.high - plan->spectrum.low) / 2;
    if (plan->spectrum.height <= 2 * width) {
        plan->spectrum.height = fmax(plan->spectrum.height - width / 4, plan->spectrum.height / 2);
    }
    plan->refine = skewness > 4;
    plan->chebyshev = parts == 1 && (skewness <= 2 || afe_setting_is_skew(algebra->flow->setting));

    plan->rounded = plan->chebyshev && !algebra->lumped && algebra->fields == 1 && skewness <= 8 &&
                    (double)algebra->space->layout.value_count > near_entries;

    const double count = afe_chebyshev_count(plan->spectrum, algebra->tolerance);
    const double iterative =
        plan->chebyshev
            ? (count * (plan->rounded ? 0.7 : 1) + 8) * afe_plan_product(algebra)
            : 1.5 * count * parts * parts *
                  (afe_plan_product(algebra) + orthogonalization_row * size * algebra->fields);

    const double entries = afe_factor_entries(size, dimension) * parts * parts;
    const double operations = afe_factor_operations(size, dimension) * parts * parts *
                              (afe_is_mass_alone(system) ? 1 : 2);
    const double setup = factor_operation * operations + factor_entry * entries + factor_row * size;
    const double direct =
        setup / uses +
        (plan->refine ? 2 : 1) *
            (product_start + 2 * entries *
                                 (entries < cached_entries ? solve_entry_in_cache : solve_entry) *
                                 field_factor(algebra));

    if (algebra->solver == ADVFE_SOLVER_DIRECT && entries > AFE_MOST_FACTOR_ENTRIES) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "a factor of %.0f unknowns would have about %.1e entries, and the limit is "
                        "%.0e; use ADVFE_SOLVER_AUTOMATIC",
                        size, entries, AFE_MOST_FACTOR_ENTRIES);
    }
    const bool affordable =
        entries <= (count > hopeless_iterations ? AFE_MOST_FACTOR_ENTRIES : modest_entries);
    plan->direct = algebra->solver == ADVFE_SOLVER_AUTOMATIC
                       ? affordable && (direct < iterative || count > AFE_MOST_ITERATIONS)
                       : algebra->solver == ADVFE_SOLVER_DIRECT;
    plan->cost = plan->direct ? direct : iterative;
    return ADVFE_OK;
}

/* Many steps at once. While K is skew and fixed, N steps are the function r(−τA)^N of a matrix with
 * an imaginary spectrum, and its Chebyshev series needs little more than Nτ‖A‖ products. */
#include "lib/vector.h"
#include "src/stepper/stepper.h"

/* Nanoseconds to find one coefficient, and about the most between two looks at an interrupt. */
static const double coefficient_cost = 1500, longest_series = 1e9;

typedef struct {
    const afe_formula *formula;
    bool conservative;
    double radius; /* an upper bound on τ‖A‖ */
    int64_t steps;
} power;

static long double complex symbol(long double t, const void *context) {
    const power *of = context;
    const long double complex logarithm = afe_formula_logarithm(of->formula, -I * (of->radius * t));
    /* The modulus of a conserving formula is 1. Computing it would only add rounding. */
    const long double modulus = of->conservative ? 1 : expl(of->steps * creall(logarithm));
    const long double angle = of->steps * cimagl(logarithm);
    return modulus * cosl(angle) + I * (modulus * sinl(angle));
}

/* The phase, and then the tail, which is long if a pole lies near the spectrum. */
static double estimate_terms(power of, double tolerance) {
    const double phase = (double)of.steps * of.radius, digits = -log(tolerance) + 3;
    double tail =
        0.3 * digits *
            cbrt(phase *
                 fmax(1, of.formula->kind == AFE_RATIONAL ? of.radius * of.radius / 4 : 0)) +
        3;
    for (int k = 0; k < of.formula->count && of.formula->kind == AFE_RATIONAL; k++) {
        const double complex root = of.formula->stages[k].root;
        tail = root == 0 ? tail : fmax(tail, digits / asinh(creal(1 / root) / of.radius));
    }
    return fmin(phase + tail, of.formula->kind == AFE_POLYNOMIAL
                                  ? (double)of.steps * of.formula->count
                                  : INFINITY);
}

/* Nanoseconds for a product and a solve with a system that is to be solved so often. */
static advfe_status cost_of(afe_algebra *algebra, afe_system system, double uses, double *cost) {
    double product = 0, solve = 0;
    algebra->upcoming = uses;
    AFE_TRY(algebra->operators->backend->cost(algebra, system, &product, &solve));
    *cost += product + solve;
    return ADVFE_OK;
}

static advfe_status cost_of_step(afe_algebra *algebra, const afe_formula *formula, double step,
                                 double steps, double *cost) {
    for (int k = 0; k < formula->count; k++) {
        const bool rational = formula->kind == AFE_RATIONAL;
        AFE_TRY(cost_of(algebra,
                        rational ? afe_system_of(formula, k, step) : (afe_system){.mass = 1},
                        rational ? steps : steps * formula->count, cost));
    }
    return ADVFE_OK;
}

/* Brings the series of these steps to the front of the two that are kept. */
static advfe_status find_series(advfe_stepper *stepper, power of, double step) {
    afe_fused *front = &stepper->fused[0];
    const double tolerance = stepper->algebra.tolerance;
    for (int k = 0; k < 2; k++) {
        if (front->steps == of.steps && front->step == step && front->radius == of.radius &&
            front->parameter == stepper->parameter && front->tolerance == tolerance) {
            return ADVFE_OK;
        }
        if (k == 0) {
            const afe_fused held = *front;
            *front = stepper->fused[1];
            stepper->fused[1] = held;
        }
    }
    front->steps = 0;
    for (int k = 0; k < 2; k++) { /* Both at once, so that later steps allocate nothing. */
        AFE_TRY(afe_agree(stepper->operators, afe_series_reserve(&stepper->fused[k].series)));
    }
    afe_series_expand(&front->series, symbol, &of, estimate_terms(of, tolerance), tolerance);
    *front = (afe_fused){front->series, step, stepper->parameter, of.radius, tolerance, of.steps};
    return ADVFE_OK;
}

static advfe_status apply_series(advfe_stepper *stepper, const afe_series *series, double scale) {
    double **work = stepper->work;
    afe_algebra_update(&stepper->algebra, series->first, stepper->z, 0, work[0]);
    AFE_TRY(afe_algebra_recur(&stepper->algebra, (afe_sum){.advection = scale}, series->count,
                              series->terms, &work[0], &work[1], stepper->z));
    afe_vector_swap(&stepper->z, &work[0]);
    return ADVFE_OK;
}

/* Rounded up a little, so that a velocity that changes slowly keeps its series. */
static double radius_of(double step, double norm) {
    return exp2(ceil(32 * log2(fmax(fabs(step) * norm, 1e-100))) / 32);
}

/* One step is fused only as a way to solve with M̃, or because the exponential is a series. */
static bool may_fuse(const advfe_stepper *stepper, const afe_formula *formula, int64_t most) {
    const afe_algebra *algebra = &stepper->algebra;
    if (formula->kind == AFE_LIMITED || afe_scheme_needs_skew(stepper->scheme)) {
        return false;
    }
    return most > 1 || formula->kind == AFE_EXPONENTIAL ||
           (formula->kind == AFE_RATIONAL && algebra->lumped &&
            algebra->solver != ADVFE_SOLVER_DIRECT);
}

advfe_status afe_fuse_steps(advfe_stepper *stepper, const afe_formula *formula, double step,
                            int64_t most, int64_t *taken) {
    afe_algebra *algebra = &stepper->algebra;
    *taken = 0;
    most = algebra->learns ? most : 1;
    if (!may_fuse(stepper, formula, most)) {
        return ADVFE_OK;
    }
    const afe_flow_item bound = algebra->lumped ? AFE_ROW_SUMS : AFE_NORM_A;
    AFE_TRY(afe_algebra_require(algebra, bound));
    power of = {formula, stepper->scheme->conservative, radius_of(step, algebra->bound[bound]),
                most};
    if (!(of.radius < 1e9) || !afe_is_stable(stepper, fabs(step), of.radius / fabs(step))) {
        return ADVFE_OK;
    }
    double term_cost = 0, step_cost = 0;
    AFE_TRY(cost_of_step(algebra, formula, step, afe_steps_ahead(stepper), &step_cost));
    AFE_TRY(
        cost_of(algebra, (afe_system){.mass = 1},
                estimate_terms(of, algebra->tolerance) * afe_steps_ahead(stepper) / (double)most,
                &term_cost));
    const double longest =
        algebra->learns ? fmin(fmax(longest_series / term_cost, 512), 2048) : 2048;
    of.steps = (int64_t)fmax(1, fmin(fmin((double)most, 0x1p52),
                                     fmin(longest / of.radius, afe_quotient(1, formula->growth))));
    int64_t pieces = 1;
    if (formula->kind == AFE_EXPONENTIAL) {
        pieces = (int64_t)ceil(of.radius / longest);
        of.radius /= (double)pieces;
        step /= (double)pieces;
    } else {
        const double terms = estimate_terms(of, algebra->tolerance);
        const double setup = of.steps > 1 && stepper->fused[0].steps != of.steps
                                 ? coefficient_cost * (double)of.steps / afe_steps_ahead(stepper)
                                 : 0;
        if (terms > AFE_MOST_SERIES_TERMS ||
            terms * (term_cost + setup) >= (double)of.steps * step_cost ||
            !may_fuse(stepper, formula, of.steps)) {
            return ADVFE_OK;
        }
    }
    AFE_TRY(find_series(stepper, of, step));
    for (int64_t piece = 0; piece < pieces && stepper->fused[0].series.count > 0; piece++) {
        AFE_TRY(afe_stepper_poll(stepper));
        AFE_TRY(apply_series(stepper, &stepper->fused[0].series, step / of.radius));
        *taken = of.steps;
    }
    return ADVFE_OK;
}

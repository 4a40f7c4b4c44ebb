/* Carries out a scheme's formula through the algebra.
 *
 * A load that is a polynomial in time makes, with z, a larger linear system without a load. The
 * formula is applied to that, so it keeps its order, and a steady state stays one. */
#include "lib/vector.h"
#include "src/stepper/stepper.h"

#include <string.h>

/* Steps of a short polynomial that run through the matrix together. */
enum { BATCH = 32 };

/* Adds weight × ∮ max(v·ν, 0) x to the outflow. */
static advfe_status count_outflow(advfe_stepper *stepper, double weight, const double *x) {
    afe_algebra *algebra = &stepper->algebra;
    if (algebra->flow->setting.open && weight != 0) {
        double sums[ADVFE_MAX_FIELDS];
        AFE_TRY(afe_algebra_require(algebra, AFE_FACETS));
        afe_algebra_weigh(algebra, x, algebra->flow->outflow, sums);
        for (int field = 0; field < algebra->fields; field++) {
            stepper->tallies[field].balance[ADVFE_BALANCE_OUTFLOW] += weight * sums[field];
        }
    }
    return ADVFE_OK;
}

static void count_gains(advfe_stepper *stepper, double step) {
    for (int field = 0; field < stepper->algebra.fields && stepper->forcing.count > 0; field++) {
        const afe_gain gain = stepper->forcing.gains[field];
        stepper->tallies[field].balance[ADVFE_BALANCE_INFLOW] += step * gain.inflow;
        stepper->tallies[field].balance[ADVFE_BALANCE_SOURCE] += step * gain.source;
        stepper->tallies[field].allowance += fabs(step) * gain.norm;
    }
}

/* load = keep × load + step × Σ weights[k] × the load at Gauss point k. */
static void add_loads(const advfe_stepper *stepper, double step, const double *weights, double keep,
                      double *load) {
    const afe_forcing *forcing = &stepper->forcing;
    double all[AFE_MOST_POINTS + 1] = {keep};
    const double *vectors[AFE_MOST_POINTS + 1] = {load};
    for (int k = 0; k < forcing->count; k++) {
        all[k + 1] = step * weights[k];
        vectors[k + 1] = forcing->loads + k * stepper->algebra.length;
    }
    if (forcing->count > 0 || keep != 1) {
        afe_vector_combine(stepper->algebra.length, load, forcing->count + 1, all, vectors);
    }
}

static afe_sum regularizer_of(const advfe_stepper *stepper, double weight) {
    return stepper->scheme->regularizer == AFE_REGULARIZER_Q ? (afe_sum){.quadratic = weight}
                                                             : (afe_sum){.custom = weight};
}

/* Horner's rule as a recurrence. Its second term overwrites z, so later ones need a copy. */
static advfe_status plain_polynomial(advfe_stepper *stepper, const afe_formula *formula,
                                     double step, int64_t steps) {
    const double *c = formula->coefficients;
    afe_sum sum = {0};
    int degree = formula->count;
    if (stepper->scheme->regularizer != AFE_NO_REGULARIZER) {
        sum = regularizer_of(stepper, c[degree--] * step * step);
    }
    sum.advection = step;
    afe_term terms[2 * BATCH];
    for (int64_t k = 0; k < steps * degree; k++) {
        const int64_t power = degree - 1 - k % degree;
        terms[k] = k % degree == 0   ? (afe_term){.product = -c[degree], .current = c[power]}
                   : k % degree == 1 ? (afe_term){.product = -1, .previous = c[power]}
                                     : (afe_term){.product = -1, .constant = c[power]};
    }
    double *copy = degree > 2 ? stepper->work[1] : NULL;
    if (copy) {
        afe_algebra_update(&stepper->algebra, 1, stepper->z, 0, copy);
    }
    return afe_algebra_recur(&stepper->algebra, sum, steps * degree, terms, &stepper->z,
                             &stepper->work[0], copy);
}

advfe_status afe_probe_step(advfe_stepper *stepper, double step, double *before, double *after) {
    afe_algebra *algebra = &stepper->algebra;
    const afe_formula formula = afe_formula_of(stepper, step);
    afe_algebra_update(algebra, 1, stepper->z, 0, stepper->work[2]);
    AFE_TRY(plain_polynomial(stepper, &formula, step, 1));
    afe_algebra_update(algebra, -1, stepper->work[2], 1, stepper->z);
    AFE_TRY(afe_algebra_norm(algebra, (afe_sum){.mass = 1}, stepper->z, before));
    AFE_TRY(plain_polynomial(stepper, &formula, step, 1));
    afe_vector_swap(&stepper->z, &stepper->work[2]);
    return afe_algebra_norm(algebra, (afe_sum){.mass = 1}, stepper->work[2], after);
}

/* Horner's rule with loads: y ← c_k z + wy + τ Σ_j c_(k+1+j) b_j. */
static advfe_status loaded_polynomial(advfe_stepper *stepper, const afe_formula *formula,
                                      double step) {
    afe_algebra *algebra = &stepper->algebra;
    const afe_forcing *forcing = &stepper->forcing;
    const double *c = formula->coefficients;
    const bool regularized = stepper->scheme->regularizer != AFE_NO_REGULARIZER;
    double *y = stepper->work[0], *load = stepper->work[1];
    afe_algebra_update(algebra, regularized ? 0 : c[formula->count], stepper->z, 0, y);
    for (int k = formula->count - 1; k >= 0; k--) {
        double weights[AFE_MOST_POINTS] = {0};
        for (int j = 0; j < forcing->count && k + 1 + j <= formula->count; j++) {
            for (int point = 0; point < forcing->count; point++) {
                weights[point] += c[k + 1 + j] * forcing->taylor[j][point];
            }
        }
        AFE_TRY(count_outflow(stepper, k == 0 ? step : 0, y));
        AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.advection = -step}, y, 0, load));
        if (k == 0 && regularized) {
            AFE_TRY(afe_algebra_multiply(algebra, regularizer_of(stepper, -c[2] * step * step),
                                         stepper->z, 1, load));
        }
        add_loads(stepper, step, weights, 1, load);
        AFE_TRY(afe_algebra_divide(algebra, load, y));
        afe_algebra_update(algebra, c[k], stepper->z, 1, y);
    }
    afe_vector_swap(&stepper->z, &stepper->work[0]);
    return ADVFE_OK;
}

/* Applies a stage to the derivatives of the load, and gives the weights of its right-hand side. */
static void shift_load(afe_stage stage, int points, double taylor[][AFE_MOST_POINTS],
                       double weights[2][AFE_MOST_POINTS]) {
    for (int point = 0; point < points; point++) {
        double complex sum = 0;
        for (int j = points - 1; j >= 0; j--) {
            const double derivative = taylor[j][point];
            taylor[j][point] += creal(stage.weight * sum);
            sum = derivative + stage.root * sum;
        }
        weights[0][point] = creal(sum);
        weights[1][point] = cimag(sum);
    }
}

/* Each stage solves for a change d, so that its error is small beside z. */
static advfe_status rational(advfe_stepper *stepper, const afe_formula *formula, double step) {
    afe_algebra *algebra = &stepper->algebra;
    double *const *b = stepper->work, *const *d = stepper->work + 2;
    double taylor[AFE_MOST_POINTS][AFE_MOST_POINTS], weights[2][AFE_MOST_POINTS];
    memcpy(taylor, stepper->forcing.taylor, sizeof taylor);
    for (int k = 0; k < formula->count; k++) {
        const afe_stage stage = formula->stages[k];
        shift_load(stage, stepper->forcing.count, taylor, weights);
        AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.advection = -step}, stepper->z, 0, b[0]));
        add_loads(stepper, step, weights[0], 1, b[0]);
        if (cimag(stage.root) != 0) {
            add_loads(stepper, step, weights[1], 0, b[1]);
        }
        const afe_system system = afe_system_of(formula, k, step);
        if (cimag(stage.root) != 0 && system.imaginary == 0) { /* The step underflowed. */
            afe_algebra_update(algebra, 0, d[1], 0, d[1]);
        }
        AFE_TRY(afe_algebra_solve(algebra,
                                  (afe_equation){system, {b[0], b[1]}, {d[0], d[1]}, stepper->z}));
        AFE_TRY(count_outflow(stepper, step * creal(stage.weight), stepper->z));
        AFE_TRY(count_outflow(stepper, step * creal(stage.weight * stage.root), d[0]));
        AFE_TRY(count_outflow(stepper, -step * cimag(stage.weight * stage.root), d[1]));
        afe_vector_combine(algebra->length, stepper->z, 3,
                           (double[]){creal(stage.weight), -cimag(stage.weight), 1},
                           (const double *[]){d[0], d[1], stepper->z});
    }
    return ADVFE_OK;
}

/* Heun's method with the low-order matrix, then the limited fluxes towards the Galerkin scheme. Its
 * rate z' = M⁻¹(load − Kz) comes from a few sweeps with M̃. */
static advfe_status limited(advfe_stepper *stepper, double step) {
    enum { SWEEPS = 5 };
    afe_algebra *algebra = &stepper->algebra;
    double **work = stepper->work, *gain = stepper->forcing.count > 0 ? work[3] : NULL;
    const double loaded = gain != NULL;
    if (gain) {
        AFE_TRY(afe_algebra_divide(algebra, stepper->forcing.loads, gain));
    }
    const afe_term heun[] = {{-step, 1, 0, step * loaded},
                             {-step / 2, 0.5, 0.5, step / 2 * loaded}};
    AFE_TRY(count_outflow(stepper, step / 2, stepper->z));
    AFE_TRY(
        afe_algebra_recur(algebra, (afe_sum){.upwind = 1}, 2, heun, &stepper->z, &work[0], gain));
    AFE_TRY(count_outflow(stepper, step / 2, work[0]));

    afe_term sweeps[SWEEPS];
    for (int k = 0; k < SWEEPS; k++) {
        sweeps[k] = (afe_term){.product = -1, .current = 1, .constant = 1};
    }
    double *lumped_rate = stepper->z, *spare = work[0];
    AFE_TRY(afe_algebra_recur(algebra, (afe_sum){.advection = 1}, 1,
                              &(afe_term){.product = -1, .constant = loaded}, &lumped_rate, &spare,
                              gain));
    afe_algebra_update(algebra, 1, lumped_rate, 0, work[1]);
    AFE_TRY(afe_algebra_recur(algebra, (afe_sum){.consistent = 1}, SWEEPS, sweeps, &work[1],
                              &work[2], lumped_rate));
    return algebra->operators->backend->limit(algebra, step, work[1], stepper->z);
}

static advfe_status one_step(advfe_stepper *stepper, const afe_formula *formula, double time,
                             double step, bool loaded) {
    if (!loaded) {
        const int order = stepper->scheme->order;
        AFE_TRY(afe_forcing_load(&stepper->forcing, &stepper->algebra, time, step,
                                 order > 0 ? (order + 1) / 2 : AFE_MOST_POINTS));
    }
    count_gains(stepper, step);
    if (formula->kind == AFE_LIMITED) {
        return limited(stepper, step);
    }
    if (formula->kind == AFE_RATIONAL) {
        return rational(stepper, formula, step);
    }
    const bool plain = stepper->forcing.count == 0 && !stepper->algebra.flow->setting.open;
    return plain ? plain_polynomial(stepper, formula, step, 1)
                 : loaded_polynomial(stepper, formula, step);
}

/* The exponential where there is no series: Taylor's polynomial, on pieces so short that its terms
 * hardly cancel. Its degree is at least 8, the order of the Gauss rule for the load. */
static advfe_status piecewise_exponential(advfe_stepper *stepper, double step, bool loaded) {
    double norm = 0;
    AFE_TRY(afe_algebra_bound(&stepper->algebra, AFE_NORM_A, &norm));
    const double pieces = fmax(1, ceil(fabs(step) * norm / 2)), radius = fabs(step) * norm / pieces;
    if (pieces > 1e9) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "a step of %g would take exponential more than 1e9 products; take a "
                        "shorter one, or use theta",
                        step);
    }
    int degree = 1;
    for (double term = radius;
         degree < AFE_MOST_DEGREE && (degree < 8 || term > stepper->algebra.tolerance / pieces);) {
        term *= radius / ++degree;
    }
    const afe_formula formula = afe_taylor(degree);
    for (int64_t piece = 0; piece < (int64_t)pieces; piece++) {
        AFE_TRY(afe_stepper_poll(stepper));
        AFE_TRY(one_step(stepper, &formula, stepper->time + (double)piece * step / pieces,
                         step / pieces, loaded));
    }
    return ADVFE_OK;
}

static advfe_status take(advfe_stepper *stepper, const afe_formula *formula, double step,
                         int64_t most, bool loaded, int64_t *taken) {
    afe_algebra *algebra = &stepper->algebra;
    const bool unforced = !afe_forcing_is_active(&stepper->forcing, algebra);
    if (unforced && afe_stepper_is_skew(stepper)) {
        AFE_TRY(afe_fuse_steps(stepper, formula, step, most, taken));
        if (*taken > 0) {
            return ADVFE_OK;
        }
    }
    *taken = 1;
    algebra->upcoming =
        afe_steps_ahead(stepper) * (formula->kind == AFE_RATIONAL     ? 1
                                    : formula->kind == AFE_POLYNOMIAL ? formula->count
                                                                      : AFE_MOST_DEGREE);
    if (formula->kind == AFE_EXPONENTIAL) {
        return piecewise_exponential(stepper, step, loaded);
    }
    if (formula->kind == AFE_POLYNOMIAL && formula->count <= 2 && algebra->lumped && unforced &&
        !algebra->flow->setting.open) {
        /* The last step goes alone, so that the guard sees it apart from earlier damping. */
        *taken = afe_max(1, afe_min(most - afe_guard_is_watching(stepper), BATCH));
        return plain_polynomial(stepper, formula, step, *taken);
    }
    return one_step(stepper, formula, stepper->time, step, loaded);
}

advfe_status afe_take_steps(advfe_stepper *stepper, double step, int64_t most, bool loaded,
                            int64_t *taken) {
    const afe_formula formula = afe_formula_of(stepper, step);
    AFE_TRY(afe_guard_admit(stepper, step));
    AFE_TRY(take(stepper, &formula, step, most, loaded, taken));
    stepper->guard.steps += *taken;
    stepper->guard.elapsed += (double)*taken * fabs(step);
    stepper->guard.growth += (double)*taken * formula.growth;
    return ADVFE_OK;
}

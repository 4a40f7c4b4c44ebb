/* The stable step of a scheme. */
#include "src/stepper/stepper.h"

/* A step from a formula is shortened by this share, which covers the error of an eigenvalue. */
static const double margin = 1e-8;

advfe_status afe_check_scheme(const advfe_stepper *stepper) {
    const afe_scheme *scheme = stepper->scheme;
    if (afe_scheme_needs_skew(scheme) && !afe_stepper_is_skew(stepper)) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "%s holds only in the symmetric form and with no open boundary; use rk4 or "
                        "crank_nicolson",
                        scheme->name);
    }
    if (stepper->step < 0 && stepper->algebra.flow->setting.open) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "a negative step, %g, cannot undo what has left through an open boundary; "
                        "reverse the velocity, and use %s with a positive step",
                        stepper->step, scheme->name);
    }
    if (scheme->regularizer == AFE_REGULARIZER_CUSTOM && !stepper->algebra.custom) {
        return AFE_FAIL(
            ADVFE_ERROR_ARGUMENT,
            "regularized_custom has no regulariser; call advfe_stepper_set_regularizer");
    }
    return ADVFE_OK;
}

advfe_status afe_check_ever_stable(const advfe_stepper *stepper) {
    const afe_scheme *scheme = stepper->scheme;
    if (scheme->limited_by == AFE_BY_NOTHING && scheme->limit &&
        scheme->limit(0, stepper->parameter) == 0) {
        return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                        "no step of %s%s is stable: each one grows the norm; use rk4 or "
                        "crank_nicolson, or set ADVFE_OPTION_ALLOW_GROWTH to run it anyway",
                        scheme->name, scheme->parameter.range ? " with θ < ½" : "");
    }
    return ADVFE_OK;
}

/* If K is not skew, the numerical range of τA fills a half disc, apart from true compression. Where
 * the formula is bounded on that, its powers are too (Crouzeix and Palencia, 2017). */
static bool covers_half_disc(const afe_formula *formula, double radius) {
    enum { SAMPLES = 64 };
    const double complex turn = cexp(I * (asin(1) / SAMPLES));
    double complex w = -1.002 * radius;
    for (int k = 0; k < SAMPLES; k++, w *= turn) {
        double complex value = 0;
        for (int power = formula->count; power >= 0; power--) {
            value = value * w + formula->coefficients[power];
        }
        if (!(cabs(value) <= exp(formula->growth) * (1 + 1e-15))) {
            return false;
        }
    }
    return true;
}

static double skew_limit(const advfe_stepper *stepper, double norm) {
    return stepper->scheme->limit ? stepper->scheme->limit(norm, stepper->parameter) : INFINITY;
}

bool afe_is_stable(const advfe_stepper *stepper, double step, double norm) {
    if (!(step <= skew_limit(stepper, norm))) {
        return false;
    }
    const afe_formula formula = afe_formula_of(stepper, step);
    return stepper->scheme->limited_by != AFE_BY_NORM_A || afe_stepper_is_skew(stepper) ||
           covers_half_disc(&formula, step * norm);
}

/* The largest value up to `high` that is stable: a step for this norm, or a norm for this step. */
static double last_stable(const advfe_stepper *stepper, bool of_step, double high, double other) {
    double low = 0;
    for (int round = 0; round < 200 && high - low > 1e-12 * high; round++) {
        const double trial = round == 0 ? high : (low + high) / 2;
        *(afe_is_stable(stepper, of_step ? trial : other, of_step ? other : trial) ? &low : &high) =
            trial;
    }
    return low;
}

static double step_for(const advfe_stepper *stepper, double norm) {
    const double limit = skew_limit(stepper, norm) * (1 - margin);
    return isinf(limit) ? limit : last_stable(stepper, true, limit, norm);
}

/* In the other forms a compression moves eigenvalues towards the poles of an implicit formula. */
static advfe_status implicit_limit(advfe_stepper *stepper, double *step) {
    afe_algebra *algebra = &stepper->algebra;
    *step = INFINITY;
    if (algebra->flow->setting.form != ADVFE_FORM_SYMMETRIC &&
        afe_formula_of(stepper, 1).kind == AFE_RATIONAL) {
        double rate = 0;
        AFE_TRY(afe_algebra_bound(algebra, AFE_COMPRESSION, &rate));
        AFE_TRY(afe_algebra_require(algebra, AFE_ROW_SUMS));
        *step = rate > 1e-11 * algebra->bound[AFE_ROW_SUMS] ? 0.5 / rate : INFINITY;
    }
    return ADVFE_OK;
}

static afe_eigen_kind eigen_kind(const advfe_stepper *stepper) {
    return stepper->scheme->limited_by == AFE_BY_NORM_A ? AFE_EIGEN_NORM_A : AFE_EIGEN_NORM_Q;
}

static advfe_status upper_norm(advfe_stepper *stepper, double *norm) {
    afe_algebra *algebra = &stepper->algebra;
    if (stepper->scheme->limited_by == AFE_BY_UPWIND) {
        AFE_TRY(afe_algebra_require(algebra, AFE_UPWIND));
        *norm = algebra->bound[AFE_UPWIND];
        return ADVFE_OK;
    }
    return afe_algebra_bound(
        algebra, eigen_kind(stepper) == AFE_EIGEN_NORM_A ? AFE_NORM_A : AFE_NORM_Q, norm);
}

static advfe_status margin_limit(advfe_stepper *stepper, bool sharp, double *step) {
    if (!sharp) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "the limit of %s does not follow from norms; call "
                        "advfe_stepper_stable_step, or use rk4",
                        stepper->scheme->name);
    }
    if (stepper->operators->ranks.agree) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "the exact limit of %s is not offered on a distributed mesh; "
                        "ADVFE_BOUND_TAU0 comes near it from above, and rk4 has a limit there",
                        stepper->scheme->name);
    }
    return afe_spectrum_value(&stepper->spectrum, AFE_EIGEN_EXACT_LIMIT, step);
}

static advfe_status find_step(advfe_stepper *stepper, bool sharp, double *step) {
    AFE_TRY(afe_pull_present(stepper));
    AFE_REQUIRE_ALL(stepper->operators, step);
    AFE_TRY(afe_check_scheme(stepper));
    AFE_TRY(afe_check_ever_stable(stepper));
    const afe_limit_kind kind = stepper->scheme->limited_by;
    double value = 0;
    if (kind == AFE_BY_NOTHING) {
        AFE_TRY(implicit_limit(stepper, &value));
    } else if (kind == AFE_BY_MARGIN) {
        AFE_TRY(margin_limit(stepper, sharp, &value));
    } else {
        AFE_TRY(sharp && kind != AFE_BY_UPWIND
                    ? afe_spectrum_value(&stepper->spectrum, eigen_kind(stepper), &value)
                    : upper_norm(stepper, &value));
        value = step_for(stepper, value);
    }
    *step = value;
    return ADVFE_OK;
}

advfe_status advfe_stepper_stable_step(advfe_stepper *stepper, double *step) {
    return find_step(stepper, true, step);
}

advfe_status advfe_stepper_safe_step(advfe_stepper *stepper, double *step) {
    return find_step(stepper, false, step);
}

/* The guaranteed bound clears most steps. Lanczos's method decides the rest. */
static advfe_status estimate_limit(advfe_stepper *stepper, double step, double *limit) {
    if (stepper->scheme->limited_by == AFE_BY_NOTHING) {
        return implicit_limit(stepper, limit);
    }
    double norm = 0;
    AFE_TRY(upper_norm(stepper, &norm));
    if (!afe_is_stable(stepper, step, norm) && stepper->scheme->limited_by != AFE_BY_UPWIND) {
        AFE_TRY(afe_spectrum_probe(&stepper->spectrum, eigen_kind(stepper),
                                   last_stable(stepper, false, norm, step), &norm));
    }
    *limit = afe_is_stable(stepper, step, norm) ? step : step_for(stepper, norm);
    return ADVFE_OK;
}

advfe_status afe_check_limit(advfe_stepper *stepper, double step) {
    afe_guard *guard = &stepper->guard;
    step = fabs(step);
    if (guard->revision == stepper->algebra.flow->revision && step <= guard->cleared) {
        return ADVFE_OK;
    }
    double limit = 0;
    AFE_TRY(estimate_limit(stepper, step, &limit));
    if (step > limit) {
        return AFE_FAIL(
            ADVFE_ERROR_UNSTABLE,
            "%s is unstable at time %g: its step of %g is above the stable step, which is at most "
            "%g; take one from advfe_stepper_stable_step, or set ADVFE_OPTION_ALLOW_GROWTH",
            stepper->scheme->name, stepper->time, step, limit);
    }
    guard->revision = stepper->algebra.flow->revision;
    guard->cleared = step;
    return ADVFE_OK;
}

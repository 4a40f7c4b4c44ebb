#include "src/spectrum/spectrum.h"

#include <string.h>

void afe_spectrum_init(advfe_spectrum *spectrum, advfe_operators *operators, advfe_mass mass) {
    *spectrum = (advfe_spectrum){0};
    afe_algebra_init(&spectrum->algebra, operators, mass, 1);
    spectrum->algebra.tolerance = 1e-12;
    spectrum->algebra.upcoming = 300; /* solves with the mass, for one eigenvalue */
}

void afe_spectrum_release(advfe_spectrum *spectrum) {
    afe_algebra_release(&spectrum->algebra);
    afe_free(spectrum->work);
}

void afe_spectrum_reset(advfe_spectrum *spectrum, afe_flow *flow) {
    afe_algebra_follow(&spectrum->algebra, flow);
    memset(spectrum->revision, 0, sizeof spectrum->revision);
}

advfe_status afe_spectrum_sandwich(advfe_spectrum *spectrum, afe_sum first, afe_sum second,
                                   const double *x, double *y) {
    afe_algebra *algebra = &spectrum->algebra;
    double *middle = spectrum->work + AFE_PENCIL_WORK * algebra->stride;
    AFE_TRY(afe_algebra_multiply(algebra, second, x, 0, y));
    AFE_TRY(afe_algebra_divide(algebra, y, middle));
    return afe_algebra_multiply(algebra, first, middle, 0, y);
}

static advfe_status apply_square(void *spectrum, const double *x, double *y) {
    return afe_spectrum_sandwich(spectrum, (afe_sum){.transposed = 1}, (afe_sum){.advection = 1}, x,
                                 y);
}

static afe_algebra *algebra_of(advfe_spectrum *spectrum) {
    return &spectrum->algebra;
}

static advfe_status apply_quadratic(void *spectrum, const double *x, double *y) {
    return afe_algebra_multiply(algebra_of(spectrum), (afe_sum){.quadratic = 1}, x, 0, y);
}

static advfe_status apply_mass(void *spectrum, const double *x, double *y) {
    return afe_algebra_multiply(algebra_of(spectrum), (afe_sum){.mass = 1}, x, 0, y);
}

static advfe_status solve_mass(void *spectrum, const double *x, double *y) {
    return afe_algebra_divide(algebra_of(spectrum), x, y);
}

static void sum_ranks(void *spectrum, double *value) {
    afe_reduce(algebra_of(spectrum)->operators, AFE_SUM, 1, value);
}

/* ‖A‖² is the largest eigenvalue of (KᵀB⁻¹K, B), and ‖Q‖ that of (G, B). */
static afe_pencil pencil_for(advfe_spectrum *spectrum, afe_eigen_kind kind) {
    const afe_algebra *algebra = &spectrum->algebra;
    return (afe_pencil){algebra->space->size,
                        algebra->stride,
                        spectrum,
                        kind == AFE_EIGEN_NORM_A ? apply_square : apply_quadratic,
                        apply_mass,
                        solve_mass,
                        sum_ranks,
                        algebra->space->lumped,
                        spectrum->work};
}

static double norm_from(afe_eigen_kind kind, double eigenvalue) {
    return kind == AFE_EIGEN_NORM_A ? sqrt(fmax(eigenvalue, 0)) : fmax(eigenvalue, 0);
}

static advfe_status compute(advfe_spectrum *spectrum, afe_eigen_kind kind, double *value) {
    afe_algebra *algebra = &spectrum->algebra;
    AFE_TRY(afe_algebra_ensure(algebra, AFE_SPECTRUM_WORK, &spectrum->work));
    if (kind > AFE_EIGEN_NORM_Q) {
        return afe_spectrum_margin(spectrum, kind, value);
    }
    const afe_pencil pencil = pencil_for(spectrum, kind);
    AFE_TRY(algebra->operators->backend->eigenvalue(algebra, &pencil, value));
    *value = norm_from(kind, *value);
    return ADVFE_OK;
}

advfe_status afe_spectrum_value(advfe_spectrum *spectrum, afe_eigen_kind kind, double *value) {
    if (spectrum->revision[kind] != spectrum->algebra.flow->revision) {
        AFE_TRY(compute(spectrum, kind, &spectrum->value[kind]));
        spectrum->revision[kind] = spectrum->algebra.flow->revision;
    }
    *value = spectrum->value[kind];
    return ADVFE_OK;
}

advfe_status afe_spectrum_probe(advfe_spectrum *spectrum, afe_eigen_kind kind, double threshold,
                                double *norm) {
    if (spectrum->revision[kind] == spectrum->algebra.flow->revision) {
        *norm = spectrum->value[kind];
        return ADVFE_OK;
    }
    AFE_TRY(afe_algebra_ensure(&spectrum->algebra, AFE_SPECTRUM_WORK, &spectrum->work));
    const afe_pencil pencil = pencil_for(spectrum, kind);
    afe_extremes ends;
    AFE_TRY(afe_lanczos(&pencil, AFE_MOST_LANCZOS_STEPS,
                        kind == AFE_EIGEN_NORM_A ? threshold * threshold : threshold, &ends));
    *norm = norm_from(kind, ends.highest);
    return ADVFE_OK;
}

advfe_status advfe_spectrum_create(advfe_operators *operators, advfe_mass mass,
                                   advfe_spectrum **spectrum) {
    if (spectrum) {
        *spectrum = NULL;
    }
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(operators, spectrum);
    AFE_TRY(afe_check_enum(operators, "mass", (int)mass, ADVFE_MASS_LUMPED + 1));
    advfe_spectrum *made = NULL;
    const advfe_status status =
        afe_agree(operators, AFE_NEW(made, 1) ? ADVFE_OK : ADVFE_ERROR_MEMORY);
    if (status != ADVFE_OK) {
        afe_free(made);
        return status;
    }
    afe_spectrum_init(made, afe_operators_retain(operators), mass);
    *spectrum = made;
    return ADVFE_OK;
}

void advfe_spectrum_free(advfe_spectrum *spectrum) {
    if (spectrum) {
        afe_spectrum_release(spectrum);
        advfe_operators_free(spectrum->algebra.operators);
        afe_free(spectrum);
    }
}

advfe_status advfe_spectrum_bound(advfe_spectrum *spectrum, advfe_bound bound, double *value) {
    static const afe_eigen_kind kinds[] = {[ADVFE_BOUND_NORM_A] = AFE_EIGEN_NORM_A,
                                           [ADVFE_BOUND_NORM_Q] = AFE_EIGEN_NORM_Q,
                                           [ADVFE_BOUND_ETA] = AFE_EIGEN_ETA,
                                           [ADVFE_BOUND_TAU0] = AFE_EIGEN_TAU0};
    AFE_REQUIRE(spectrum);
    AFE_REQUIRE_ALL(spectrum->algebra.operators, value);
    AFE_TRY(afe_check_enum(spectrum->algebra.operators, "bound", (int)bound,
                           ADVFE_BOUND_NORM_Q_UPPER + 1));
    if (bound <= ADVFE_BOUND_TAU0) {
        return afe_spectrum_value(spectrum, kinds[bound], value);
    }
    return afe_algebra_bound(&spectrum->algebra,
                             bound == ADVFE_BOUND_NORM_A_UPPER ? AFE_NORM_A : AFE_NORM_Q, value);
}

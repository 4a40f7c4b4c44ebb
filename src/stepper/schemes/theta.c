/* The paper's (17), (43) and (53): one real solve for each step. */
#include "src/stepper/scheme.h"

static afe_formula weighted(double step, double theta) {
    (void)step;
    return (afe_formula){.kind = AFE_RATIONAL, .count = 1, .stages = {{theta, 1}}};
}

static double weighted_limit(double norm, double theta) {
    (void)norm;
    return theta >= 0.5 ? INFINITY : 0;
}

static afe_formula centred(double step, double parameter) {
    (void)parameter;
    return weighted(step, 0.5);
}

static afe_formula corrected(double step, double parameter) {
    afe_formula formula = centred(step, parameter);
    formula.mass_correction = -1.0 / 12;
    return formula;
}

static double corrected_limit(double norm, double parameter) {
    (void)parameter;
    return sqrt(afe_quotient(12, norm));
}

const afe_scheme afe_theta = {"theta", 1, .parameter = {"from 0 to 1", ADVFE_OPTION_THETA, 1, 0, 1},
                              .formula = weighted, .limit = weighted_limit};

const afe_scheme afe_crank_nicolson = {"crank_nicolson", 2, true, true, .formula = centred};

const afe_scheme afe_implicit_lax_wendroff = {
    "implicit_lax_wendroff", 2, true, true, .formula = corrected, .limited_by = AFE_BY_NORM_Q,
    .limit = corrected_limit};

/* The paper's (17), (43) and (53): one real solve for each step. */
#include "src/stepper/schemes/schemes.h"

static afe_formula weighted(double step, double theta) {
    (void)step;
    return (afe_formula){.stage_count = 1, .stages = {{theta, 1}}};
}

static double weighted_step(double norm, double theta) {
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

static double corrected_step(double norm, double parameter) {
    (void)parameter;
    return sqrt(afe_quotient(12, norm));
}

const afe_scheme afe_theta = {"theta",
                              1,
                              &afe_rational_method,
                              .parameter = {"from 0 to 1", ADVFE_OPTION_THETA, 1, 0, 1},
                              .formula = weighted,
                              .stable_step = weighted_step};

const afe_scheme afe_crank_nicolson = {"crank_nicolson",     2,
                                       &afe_rational_method, .conservative = true,
                                       .reversible = true,   .formula = centred};

const afe_scheme afe_implicit_lax_wendroff = {"implicit_lax_wendroff",
                                              2,
                                              &afe_corrected_rational_method,
                                              .conservative = true,
                                              .reversible = true,
                                              .formula = corrected,
                                              .stable_step = corrected_step};

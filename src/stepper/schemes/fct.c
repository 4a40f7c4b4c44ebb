/* Flux-corrected transport. Its norm is the largest l_ii / m̃_i of the low-order matrix. */
#include "src/stepper/scheme.h"

static afe_formula formula(double step, double parameter) {
    (void)step, (void)parameter;
    return (afe_formula){.kind = AFE_LIMITED};
}

static double limit(double norm, double parameter) {
    (void)parameter;
    return afe_quotient(1, norm);
}

const afe_scheme afe_fct = {"fct", 1, .formula = formula, .limited_by = AFE_BY_UPWIND,
                            .limit = limit};

/* Flux-corrected transport. Its norm is the largest l_ii / m̃_i of the low-order matrix. */
#include "src/stepper/schemes/schemes.h"

static double stable_step(double norm, double parameter) {
    (void)parameter;
    return afe_quotient(1, norm);
}

const afe_scheme afe_fct = {"fct", 1, &afe_fct_method, .is_nonlinear = true,
                            .stable_step = stable_step};

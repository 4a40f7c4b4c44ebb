/* The paper's (28): exp(μτ) (I − τ(A + μI)). */
#include "src/stepper/schemes/schemes.h"

#include <float.h>

static afe_formula formula(double step, double mu) {
    const double factor = exp(mu * step);
    return (afe_formula){
        .degree = 1, .coefficients = {factor * (1 - mu * step), factor}, .growth = mu * step};
}

static double stable_step(double norm, double mu) {
    return 2 / (mu + norm / mu * norm);
}

const afe_scheme afe_nonstandard = {
    "nonstandard",          1,
    &afe_polynomial_method, .parameter = {"above 0", ADVFE_OPTION_MU, 1, DBL_MIN, DBL_MAX},
    .formula = formula,     .stable_step = stable_step};

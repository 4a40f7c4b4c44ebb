/* The paper's (30), I − τA − τ²D/2, with its choices of D. */
#include "src/stepper/schemes/schemes.h"

#include <float.h>

static afe_formula scaled(double step, double beta) {
    (void)step;
    return (afe_formula){.degree = 2, .coefficients = {1, 1, beta / 2}};
}

static double scaled_step(double norm, double beta) {
    return afe_quotient(2 * sqrt(beta - 1) / beta, norm);
}

static afe_formula second_order(double step, double beta) {
    return scaled(step, 1 + beta * step);
}

/* The root of x (1 + x)² = (2β/‖A‖)² in x = βτ, by Newton's method from above. */
static double second_order_step(double norm, double beta) {
    const double goal = pow(fmin(afe_quotient(2 * beta, norm), 1e150), 2);
    double x = fmin(goal, cbrt(goal));
    for (int round = 0; round < 12; round++) {
        x -= (x * (1 + x) * (1 + x) - goal) / ((1 + x) * (1 + 3 * x));
    }
    return norm > 0 ? x / beta : INFINITY;
}

static afe_formula plain(double step, double parameter) {
    (void)parameter;
    return scaled(step, 1);
}

const afe_scheme afe_regularized = {
    "regularized",
    1,
    &afe_polynomial_method,
    .parameter = {"above 1", ADVFE_OPTION_BETA, 2, 1 + DBL_EPSILON, DBL_MAX},
    .formula = scaled,
    .stable_step = scaled_step};

const afe_scheme afe_regularized2 = {
    "regularized2",          2,
    &afe_polynomial_method,  .parameter = {"above 0", ADVFE_OPTION_BETA, 1, DBL_MIN, DBL_MAX},
    .formula = second_order, .stable_step = second_order_step};

const afe_scheme afe_regularized_custom = {"regularized_custom", 1, &afe_custom_method,
                                           .formula = plain};

const afe_scheme afe_lax_wendroff = {"lax_wendroff", 2, &afe_lax_wendroff_method, .formula = plain};

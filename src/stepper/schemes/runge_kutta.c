/* Taylor's polynomials, which the classical Runge–Kutta methods become for a linear equation. */
#include "src/stepper/schemes/schemes.h"

static afe_formula first(double step, double parameter) {
    (void)step, (void)parameter;
    return afe_taylor(1);
}

static afe_formula second(double step, double parameter) {
    (void)step, (void)parameter;
    return afe_taylor(2);
}

static afe_formula fourth(double step, double parameter) {
    (void)step, (void)parameter;
    return afe_taylor(4);
}

static double never(double norm, double parameter) {
    (void)norm, (void)parameter;
    return 0;
}

static double fourth_step(double norm, double parameter) {
    (void)parameter;
    return afe_quotient(sqrt(8), norm);
}

const afe_scheme afe_euler = {"euler", 1, &afe_polynomial_method, .formula = first,
                              .stable_step = never};
const afe_scheme afe_rk2 = {"rk2", 2, &afe_polynomial_method, .formula = second,
                            .stable_step = never};
const afe_scheme afe_rk4 = {"rk4", 4, &afe_polynomial_method, .formula = fourth,
                            .stable_step = fourth_step};

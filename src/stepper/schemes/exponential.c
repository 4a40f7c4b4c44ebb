#include "src/stepper/scheme.h"

static afe_formula formula(double step, double parameter) {
    (void)step, (void)parameter;
    return (afe_formula){.kind = AFE_EXPONENTIAL};
}

const afe_scheme afe_exponential = {"exponential", 0, true, true, .formula = formula};

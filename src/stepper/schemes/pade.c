/* The diagonal Padé approximants of exp(w): products of (1 + sw)/(1 − sw), where the s are the
 * inverses of the roots of the denominator. Each stage conserves the norm by itself. */
#include "src/stepper/schemes/schemes.h"

/* The factors of s = real ± i imaginary, in partial fractions. */
static afe_stage pair(double real, double imaginary) {
    return (afe_stage){real + I * imaginary, 4 * real - I * (4 * real * real / imaginary)};
}

static afe_stage single(double real) {
    return (afe_stage){real, 2 * real};
}

/* 1 − w/2 + w²/12. */
static afe_formula fourth(double step, double parameter) {
    (void)step, (void)parameter;
    return (afe_formula){.stage_count = 1, .stages = {pair(0.25, sqrt(3) / 12)}};
}

/* 1 − w/2 + w²/10 − w³/120. */
static afe_formula sixth(double step, double parameter) {
    (void)step, (void)parameter;
    return (afe_formula){
        .stage_count = 2,
        .stages = {single(0.21531442311611218), pair(0.14234278844194392, 0.1357999257081538)}};
}

/* 1 − w/2 + 3w²/28 − w³/84 + w⁴/1680. */
static afe_formula eighth(double step, double parameter) {
    (void)step, (void)parameter;
    return (afe_formula){.stage_count = 2,
                         .stages = {pair(0.09156624026571764, 0.11566261301312761),
                                    pair(0.15843375973428236, 0.047441012571108436)}};
}

const afe_scheme afe_pade4 = {
    "pade4", 4, &afe_rational_method, .conservative = true, .reversible = true, .formula = fourth};
const afe_scheme afe_pade6 = {
    "pade6", 6, &afe_rational_method, .conservative = true, .reversible = true, .formula = sixth};
const afe_scheme afe_pade8 = {
    "pade8", 8, &afe_rational_method, .conservative = true, .reversible = true, .formula = eighth};

/* The (1,2) Padé approximant of exp(w), which Radau IIA with two stages becomes for a linear
 * equation. Unlike the diagonal ones it vanishes at infinity, so it damps stiff modes. */
#include "src/stepper/schemes/schemes.h"

/* (1 + w/3)/(1 − 2w/3 + w²/6). */
static afe_formula third(double step, double parameter) {
    (void)step, (void)parameter;
    const afe_stage stage = {.root = 1.0 / 3 + I * (sqrt(2) / 6), .weight = 1 - I / sqrt(2)};
    return (afe_formula){.stage_count = 1, .stages = {stage}};
}

const afe_scheme afe_radau3 = {"radau3", 3, &afe_rational_method, .formula = third};

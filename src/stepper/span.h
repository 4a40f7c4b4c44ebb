/* Which flow a stepper works in, and what a weight or a mesh that changes adds to a step. */
#ifndef AFE_SPAN_H
#define AFE_SPAN_H

#include "src/stepper/stepper.h"

static inline bool afe_stepper_has_span(const advfe_stepper *stepper) {
    return afe_setting_has_span(&stepper->operators->flow.setting);
}

/* Whether each step has a flow of its own. */
static inline bool afe_stepper_is_unsteady(const advfe_stepper *stepper) {
    return stepper->pull.callback.function || afe_stepper_has_span(stepper);
}

/* Turns to the operators' flow, or to the stepper's own with the operators' present setting. */
void afe_stepper_follow(advfe_stepper *stepper);

/* Under a span, makes the stepper's flow that of one step. Otherwise it does nothing. */
advfe_status afe_stepper_freeze(advfe_stepper *stepper, double time, double step);

/* Whether some mass changes so much in the frozen step that the scheme must take it in halves. */
bool afe_span_is_abrupt(const advfe_stepper *stepper);

/* A method keeps the mass in the mean B. This makes its result z* keep it in the masses of the
 * step's ends: z⁺ = z* + τ(m'/m⁺)(z̄ − (z + z*)/2). For crank_nicolson that is no change. */
void afe_span_finish(advfe_stepper *stepper, const double *start, const double *mean,
                     const bool *is_spared);

#endif

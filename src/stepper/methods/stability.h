/* The stable step of a scheme that one norm decides, and what else the methods have in common. */
#ifndef AFE_STABILITY_H
#define AFE_STABILITY_H

#include "src/stepper/methods/method.h"

/* Whether a step is stable where the deciding norm has this value. */
bool afe_is_stable(const afe_run *run, double step, double norm);

/* The largest step that is. */
double afe_step_for_norm(const afe_run *run, double norm);

/* The operations of a method whose step a norm decides. */
advfe_status afe_stable_step_by_norm(afe_run *run, afe_norm_name name, double *step);
advfe_status afe_safe_step_by_norm(afe_run *run, afe_norm_name name, double *step);

/* A glance takes the norm to have moved with its tracker since the last flow that was examined,
 * and passes a step that this puts at most `slack` times above the stable step. */
advfe_status afe_examine_by_norm(afe_run *run, afe_norm_name name, double slack, double step,
                                 afe_depth depth, int64_t *cost);

/* The share by which so many stable steps may seem to raise a norm. */
double afe_norm_rounding(const afe_run *run, int64_t steps);

/* The failure of an examination. */
advfe_status afe_refuse_step(double step, double stable_step);

/* The `check_flow` of a method that holds only for a skew K. */
advfe_status afe_require_skew(const afe_run *run);

/* The `invariant` ‖z‖. */
advfe_status afe_norm_invariant(afe_run *run, double step, const double *z, double *values);

#endif

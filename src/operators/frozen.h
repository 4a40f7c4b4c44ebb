/* A weight or a mesh that changes, frozen for one step: B is the mean of the step's ends, m' their
 * difference over its length, and all else is taken at its middle. */
#ifndef AFE_FROZEN_H
#define AFE_FROZEN_H

#include "src/operators/flow.h"

/* All zeros is an empty one. */
typedef struct {
    afe_masses start, end, mean;
    double *mass_rate, *mass_drift, *weight, *coordinates;
    /* For which `end` was made, since the next step starts there. */
    uint64_t medium_revision;
    double end_time;
} afe_frozen;

/* The times that every span of a setting covers. */
afe_span afe_setting_times(const afe_setting *setting);

/* Makes a flow that of a setting with a span, over a step from a time. It refuses a step that a
 * span does not cover, and a form that is not balanced. The flow keeps its velocity. */
advfe_status afe_freeze(afe_frozen *frozen, const afe_setting *setting, double time, double step,
                        afe_flow *flow);

/* Completes a frozen flow for a step with M. The norm is kept if K holds M'/2, and balancing has
 * put in only its row sums. The rest changes no constant and no mass, but without it ripples grow
 * where masses fall by a large factor. So it is added under shallows or a squeezed mesh. */
advfe_status afe_freeze_mass_drift(afe_frozen *frozen, double step, afe_flow *flow);

/* The largest factor by which a node's mass grows or shrinks in the step, on any rank. */
double afe_frozen_mass_ratio(const afe_frozen *frozen, const afe_domain *domain);

void afe_frozen_release(afe_frozen *frozen);

#endif

/* Steps in the present flow: the checks, the load, the method and the balance, in that order. */
#ifndef AFE_STEP_H
#define AFE_STEP_H

#include "src/stepper/stepper.h"

/* Fails if the host has asked for an interrupt. */
advfe_status afe_stepper_poll(const advfe_stepper *stepper);

/* Refuses a scheme or a step that does not go with the present flow. */
advfe_status afe_stepper_check_flow(const advfe_stepper *stepper);

typedef struct {
    double time, length;
    int64_t most;   /* steps to take */
    double ahead;   /* about how many will share the flow */
    bool is_loaded; /* whether a constant load and the fixed values are ready for them */
} afe_steps;

/* Takes at least one of the steps, and leaves the stepper's time as it is. */
advfe_status afe_take_steps(advfe_stepper *stepper, afe_steps steps, int64_t *taken);

#endif

/* Steps with a velocity that the stepper asks for. */
#ifndef AFE_PULL_H
#define AFE_PULL_H

#include "src/stepper/stepper.h"

/* Takes one step from the stepper's time, which it leaves as it is. */
advfe_status afe_take_pulled_step(advfe_stepper *stepper, double step);

/* For a query, which a monitor may make too: follows the operators, and brings a pulled velocity to
 * the stepper's time. */
advfe_status afe_pull_present(advfe_stepper *stepper);

#endif

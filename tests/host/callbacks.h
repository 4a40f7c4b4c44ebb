/* Callbacks that neither allocate nor assert, so that any thread may run them. */
#ifndef TESTS_CALLBACKS_H
#define TESTS_CALLBACKS_H

#include "tests/support/problem.h"

/* Gives a stepper callbacks for all that it can ask for: velocity, inflow, source and a monitor.
 * Set its count of fields first. */
void use_every_callback(const problem *p, advfe_stepper *stepper);

#endif

/* Steppers for programs that let the user choose any scheme. */
#ifndef EXAMPLES_STEPPERS_H
#define EXAMPLES_STEPPERS_H

#include <advfe/advfe.h>

/* A stepper that is ready to run. `euler` and `rk2` may grow, and `regularized_custom` has
 * D = 2Q. */
advfe_stepper *ready_stepper(const advfe_mesh *mesh, advfe_operators *operators,
                             advfe_scheme scheme, advfe_mass mass, double step);

/* Whether no step of a scheme is stable. */
int is_never_stable(advfe_scheme scheme);

/* The stepper's step, halved until it is stable if the scheme has a limit. */
double halved_until_stable(advfe_stepper *stepper, advfe_scheme scheme);

/* ‖field − reference‖ / ‖reference‖. */
double relative_error(const advfe_mesh *mesh, advfe_operators *operators, advfe_mass mass,
                      const double *field, const double *reference);

#endif

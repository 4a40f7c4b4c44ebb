/* The integrals B± = ∮ max(±v·ν, 0) χi χj over the open boundary. */
#ifndef AFE_BOUNDARY_H
#define AFE_BOUNDARY_H

#include "src/operators/flow.h"

/* Fills the blocks and the outflow. */
advfe_status afe_boundary_integrate(afe_flow *flow);

/* Adds out × B⁺ + in × B⁻ to a matrix. */
void afe_boundary_add(const afe_flow *flow, double out, double in, double *values);

/* load += weight × B⁻g, for one field. Returns the sum of what it added. */
double afe_boundary_load(const afe_flow *flow, double weight, const double *g, double *load);

/* Finds the largest speed, and the facet without a kind that the velocity crosses fastest. */
void afe_boundary_find_crossing(afe_flow *flow);

/* Fails if that is above a tenth of the given speed. */
advfe_status afe_boundary_check_crossing(const afe_flow *flow, double speed);

#endif

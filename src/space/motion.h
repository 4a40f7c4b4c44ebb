/* A mesh whose points move along straight lines. */
#ifndef AFE_MOTION_H
#define AFE_MOTION_H

#include "src/space/space.h"

/* Refuses, with ADVFE_ERROR_MESH, a motion between two sets of finite coordinates of the points
 * that flattens a cell or turns it inside out at any time, the ends included. The message names
 * the first such cell in the caller's order, and the time as a share of the way. */
advfe_status afe_check_motion(const afe_space *space, const double *start, const double *end);

#endif

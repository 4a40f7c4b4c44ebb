/* A wall would reflect a flow that crosses it, and a caller who forgot to open it would not know.
 */
#ifndef AFE_WALLS_H
#define AFE_WALLS_H

#include "src/operators/flow.h"

/* Refuses a velocity that plainly crosses a facet whose kind was never set. */
advfe_status afe_flow_check_walls(afe_flow *flow);

#endif

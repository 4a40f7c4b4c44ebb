/* What is known for certain of a flow's spectra, from one pass over its matrices or its cells. */
#ifndef AFE_BOUNDS_H
#define AFE_BOUNDS_H

#include "src/operators/flow.h"

advfe_status afe_flow_bound(afe_flow *flow, afe_bound_name name, double *bound);

#endif

/* The matrices of a flow. */
#ifndef AFE_MATRICES_H
#define AFE_MATRICES_H

#include "src/operators/flow.h"

/* This rank's part of a matrix. It is valid until the flow changes. */
advfe_status afe_flow_matrix(afe_flow *flow, afe_matrix_name name, const double **values);

/* Whether K is S, since the flow has no term for Y. The answer is the same on all ranks. */
bool afe_flow_is_skew(const afe_flow *flow);

/* This rank's part of the load ∫ φλ χi, for a flow with decay. */
advfe_status afe_flow_decay(afe_flow *flow, const double **decay);

#endif

/* The least change to a skew matrix that gives its rows certain sums. Most of it is the gradient of
 * a potential. That need not be exact: the last digits are passed along a spanning forest. */
#ifndef AFE_CORRECTOR_H
#define AFE_CORRECTOR_H

#include "src/operators/flow.h"

enum { AFE_SUMS_PER_PIECE = 4 };

/* Brings a flow's corrector up to date. Its workspace has so many sums for each piece. */
advfe_status afe_corrector_prepare(afe_flow *flow);

/* Changes S so that 2 S1 + rest = 0, for a load `rest` that sums to zero on each piece. `work` is a
 * vector. */
advfe_status afe_correct(afe_flow *flow, const double *rest, double *skew, double *work);

#endif

/* Zalesak's limiter on one field, across threads and ranks. */
#ifndef AFE_FCT_CORRECTION_H
#define AFE_FCT_CORRECTION_H

#include "lib/kernels/kernels.h"
#include "src/operators/ranks.h"

/* Allocates the workspace of a limiter that has its layout, unless it is there. */
advfe_status afe_limiter_ensure(afe_limiter *limiter, const afe_ranks *ranks);

void afe_limiter_release(afe_limiter *limiter);

/* Adds the fluxes that the limiter admits to its z. */
advfe_status afe_limiter_correct(const afe_limiter *limiter, const afe_ranks *ranks);

#endif

/* By how much a regulariser D exceeds H = KᵀB⁻¹K. These need a factorisation, and call ARPACK. */
#ifndef AFE_MARGIN_H
#define AFE_MARGIN_H

#include "src/spectrum/pencils.h"

typedef enum {
    AFE_MARGIN_ETA,
    AFE_MARGIN_TAU0,
    AFE_MARGIN_EXACT_STEP, /* τ* */
} afe_margin_name;

/* The regulariser is G or an own matrix, with a weight of 1. `accuracy` is that of η and τ0. */
advfe_status afe_find_margin(const afe_workbench *bench, afe_sum regularizer, afe_margin_name name,
                             double accuracy, double *value);

#endif

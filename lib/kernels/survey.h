/* The kernel that measures how far a field is out of its bounds. The compiler vectorises it. */
#ifndef AFE_SURVEY_H
#define AFE_SURVEY_H

#include "lib/kernels/kernels.h"

static afe_survey survey_kernel(const afe_bounded_rows *rows) {
    const double *z = rows->z, *before = rows->before, *lumped = rows->lumped;
    const double *is_free = rows->is_free;
    const double lower = rows->lower, upper = rows->upper;
    double below = 0, above = 0, change = 0, size = 0, can_fall = 0, can_rise = 0, outside = 0;
#pragma omp simd reduction(+ : below, above, change, size, can_fall, can_rise, outside)
    for (int i = 0; i < rows->rows; i++) {
        const double mass = lumped[i] * is_free[i];
        const double raised = afe_greater(z[i], lower);
        const double y = afe_lesser(raised, upper);
        const double moved = fabs(y - before[i]);
        below += mass * (raised - z[i]);
        above += mass * (raised - y);
        change += mass * fabs(z[i] - before[i]);
        size += mass * fabs(z[i]);
        can_fall += mass * afe_lesser(y - lower, moved);
        can_rise += mass * afe_lesser(upper - y, moved);
        outside += fabs(z[i] - y);
    }
    return (afe_survey){below, above, change, size, can_fall, can_rise, outside};
}

#endif

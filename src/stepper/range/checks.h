/* Refuses the values that a caller gives, if they are out of range. */
#ifndef AFE_RANGE_CHECKS_H
#define AFE_RANGE_CHECKS_H

#include "src/stepper/range/ranges.h"

/* Of one field, on this rank alone. A value that has overflowed is left for the guard to see. */
advfe_status afe_check_start(const afe_space *space, int field, afe_interval range,
                             const double *z);

/* On all ranks, where they come in, in the present flow. A NULL g is zero. */
advfe_status afe_ranges_check_inflow(const afe_ranges *ranges, const afe_algebra *algebra,
                                     const double *g, double time);

/* The same at the fixed nodes. */
advfe_status afe_ranges_check_fixed(const afe_ranges *ranges, const afe_algebra *algebra,
                                    const double *g, double time);

#endif

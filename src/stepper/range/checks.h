/* Refuses the values that a caller gives, if they are out of range. Every call is collective. */
#ifndef AFE_RANGE_CHECKS_H
#define AFE_RANGE_CHECKS_H

#include "src/stepper/range/ranges.h"

advfe_status afe_ranges_check_start(const afe_ranges *ranges, const afe_algebra *algebra,
                                    const double *z);

/* Only where they come in, in the present flow. A NULL g is zero. */
advfe_status afe_ranges_check_inflow(const afe_ranges *ranges, const afe_algebra *algebra,
                                     const double *g, double time);

/* The same at the fixed nodes. */
advfe_status afe_ranges_check_fixed(const afe_ranges *ranges, const afe_algebra *algebra,
                                    const double *g, double time);

#endif

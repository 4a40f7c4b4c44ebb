/* Runs many stages over a row of units, several at a time on the units that are in cache.
 * A stage of a unit may depend on the stage before, on the units within a reach of it. */
#ifndef AFE_WAVEFRONT_H
#define AFE_WAVEFRONT_H

#include "lib/parallel.h"

typedef struct {
    int64_t stages;
    int64_t reach;      /* in units */
    int64_t unit_bytes; /* that a stage touches on one unit */
    void (*run)(void *context, int64_t stage, afe_range units);
    void *context;
} afe_wavefront;

/* Every member of the team calls this, with the units that it owns. Those follow each other in the
 * order of the members, and `least_share` is the fewest that any member owns. */
void afe_wavefront_run(const afe_wavefront *work, afe_team team, afe_range own,
                       int64_t least_share);

#endif

/* What the exact solution of one field could have come to, from its start, inflow and sources. */
#ifndef AFE_ENVELOPE_H
#define AFE_ENVELOPE_H

#include "src/stepper/forcing.h"

typedef struct {
    double lowest, highest; /* that the convective equation keeps */
    double absolute;        /* the mean of |z|, which the conservative equation keeps */
    double deviation;       /* when the field was last within those, plus what was added since */
} afe_envelope;

afe_envelope afe_envelope_of(afe_gauges field);

/* Makes room for what the host has added to a field between two calls. */
void afe_envelope_follow_host(afe_envelope *envelope, afe_gauges before, afe_gauges after);

/* Makes room for the load of a step, on a domain of this weighted measure. */
void afe_envelope_add_load(afe_envelope *envelope, afe_gain gain, double step, double measure);

/* Makes room for values that fade to zero, and that grow by a factor. */
void afe_envelope_add_fading(afe_envelope *envelope, double growth);

/* Gives up the room that the field has long left, in which a growing mode could hide. */
void afe_envelope_tighten(afe_envelope *envelope, afe_gauges field);

/* The factor by which a field exceeds the range or the mean of |z|. An offset changes nothing in
 * the first. A difference below `resolution` times the values does not count. */
double afe_envelope_excess(afe_envelope envelope, afe_kept kept, afe_gauges field,
                           double resolution);

#endif

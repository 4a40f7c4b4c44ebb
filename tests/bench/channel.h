/* An unsteady flow in the channel of channel.geo. */
#ifndef BENCH_CHANNEL_H
#define BENCH_CHANNEL_H

#include <advfe/advfe.h>

/* The stream function at the nodes. The largest speed at the inlet is 1. The caller frees it. */
double *channel_stream(const advfe_mesh *mesh, double time);

/* The point of the unit square that corresponds to a point of the channel's first stretch. */
void channel_to_square(const double *point, double *in_square);

#endif

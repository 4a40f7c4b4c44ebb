/* The ways in which a caller gives a velocity. */
#ifndef AFE_VELOCITY_H
#define AFE_VELOCITY_H

#include "src/operators/flow.h"

typedef struct {
    /* The length of the caller's array. */
    int64_t (*length)(const afe_space *space);
    /* Refuses an array that is NULL or not finite, or a space that has no such velocity. */
    advfe_status (*check)(const afe_space *space, const char *name, const double *given);
    /* How the flow keeps it, and the way there from the caller's array. */
    afe_velocity_kind (*kind)(const afe_space *space);
    void (*convert)(const afe_space *space, const double *coordinates, const double *given,
                    double *values);
} afe_velocity_format;

extern const afe_velocity_format afe_nodal_velocity, afe_cell_velocity, afe_stream_function,
    afe_facet_fluxes;

/* Checks a velocity, which messages call by `name`, and gives it to a flow. */
advfe_status afe_flow_set_velocity(afe_flow *flow, const afe_velocity_format *format,
                                   const char *name, const double *given);

/* Lets a flow use the velocity of another, until that changes. */
void afe_flow_borrow_velocity(afe_flow *flow, const afe_flow *lender);

/* After the points have moved: takes the curl of a stream function anew. It can fail only for a
 * borrowed one. */
advfe_status afe_flow_follow_points(afe_flow *flow);

#endif

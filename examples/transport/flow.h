/* Flows that fit any mesh. */
#ifndef TRANSPORT_FLOW_H
#define TRANSPORT_FLOW_H

#include <advfe/advfe.h>

/* Where a flow is and how fast: enough to place a blob and to pick a step and an end time. */
typedef struct {
    double centre[3];
    double radius;
    double speed;    /* the largest */
    double duration; /* about one turn, or one crossing */
    advfe_boundary boundary;
} flow_scales;

/* The flow that suits a mesh when the user names none. */
const char *default_flow(const advfe_mesh *mesh);

/* Gives the operators a flow: "gyre", "rotation", "uniform", or node data of that name. The
 * snapshot gets its velocity. */
flow_scales set_flow(const advfe_mesh *mesh, advfe_operators *operators, const char *name,
                     advfe_snapshot *snapshot);

/* Solves −Δψ = 1 on a plane mesh, with ψ = 0 on the boundary. It changes the operators' velocity.
 * The caller frees ψ. */
double *gyre_stream_function(const advfe_mesh *mesh, advfe_operators *operators);

#endif

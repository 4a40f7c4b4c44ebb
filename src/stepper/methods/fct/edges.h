/* The matrices of a flow as flux correction needs them. What it does with an entry is not linear,
 * so each entry is whole on one rank, and zero on the others that have it. */
#ifndef AFE_FCT_EDGES_H
#define AFE_FCT_EDGES_H

#include "src/operators/flow.h"

typedef struct {
    uint64_t revision; /* of the flow; 0 if there is none */
    const double *mass, *skew;
    const double *symmetric; /* NULL if K is skew */
    /* L: K plus the graph Laplacian of d_ij = max(k_ij, 0, k_ji). No entry off its diagonal is
     * positive. */
    double *upwind;
    double *growth; /* m'/m̃; only if the masses change */
    /* The largest (l_ii + max(−m'_i, 0))/m̃_i of a free node, over all ranks. */
    double norm;

    double *rates; /* workspace: l_ii / m̃_i */
    struct {
        double *mass, *skew, *symmetric;
    } room; /* for the backend */
} afe_edges;

/* Brings the edges, which begin as zeros, up to date with a flow. */
advfe_status afe_edges_follow(afe_edges *edges, afe_flow *flow);

void afe_edges_release(afe_edges *edges);

#endif

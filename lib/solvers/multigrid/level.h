/* One level of a multigrid, as its set-up leaves it for the cycle. With D the diagonal matrix of
 * the norms of A's rows, a level solves D⁻¹Ax = D⁻¹b, whose eigenvalues are at most 1. */
#ifndef AFE_LEVEL_H
#define AFE_LEVEL_H

#include "lib/solvers/multigrid/coarsening.h"
#include "lib/solvers/multigrid/multigrid.h"

struct afe_level {
    const afe_layout *layout; /* the caller's on the finest level, and else the next member */
    afe_layout own_layout;
    double *scaled;  /* D⁻¹A, on a level that is visited twice */
    float *rounded;  /* the same in single precision, on any other */
    double *inverse; /* D⁻¹, or 0 for an empty row */
    double *b;       /* D⁻¹b */
    double *x;       /* NULL on the finest level, which works in the caller's */
    double *work;
    int visits;         /* in one cycle of the finer level */
    afe_level *coarser; /* or NULL */
    afe_sources *interpolation;
    afe_restriction restriction; /* of a scaled residual, to the scaled b of the coarser level */
};

#endif

/* The cost model: how to solve a system in one process. */
#ifndef AFE_PLAN_H
#define AFE_PLAN_H

#include "lib/solvers/iteration.h"
#include "src/algebra/inside.h"

typedef struct {
    afe_ellipse spectrum; /* of M̃⁻¹ times the system */
    bool direct;
    bool refine;    /* whether a direct solve loses enough digits to need a second */
    bool chebyshev; /* whether the ellipse is good enough for Chebyshev's method */
    bool rounded;   /* whether that gains by a matrix in single precision */
    double time;    /* nanoseconds for one solve, with its share of the set-up */
} afe_plan;

/* `uses` is the number of solves that would share a factorisation. */
advfe_status afe_plan_solve(const afe_algebra *algebra, const afe_operator *matrix, double uses,
                            afe_plan *plan);

#endif

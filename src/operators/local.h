/* The algebra of one process. */
#ifndef AFE_LOCAL_H
#define AFE_LOCAL_H

#include "lib/solvers/iteration.h"
#include "src/operators/algebra.h"

extern const afe_backend afe_local_backend;

/* How to solve a system, and what that costs. */
typedef struct {
    afe_ellipse spectrum; /* of M̃⁻¹ times the system */
    bool direct;
    bool refine;    /* whether a direct solve loses enough digits to need a second */
    bool chebyshev; /* whether the ellipse is good enough for Chebyshev's method */
    bool rounded;   /* whether that gains by a matrix in single precision */
    double cost;    /* nanoseconds for one solve, with its share of the set-up */
} afe_plan;

/* The cost model. `uses` is the number of solves that would share a factorisation. */
advfe_status afe_plan_solve(afe_algebra *algebra, afe_system system, double uses, afe_plan *plan);

/* Nanoseconds for one product. */
double afe_plan_product(const afe_algebra *algebra);

/* The last matrix of afe_local_paired_eigenvalue and its factor, since η and τ0 share them. */
typedef struct {
    afe_csr matrix;
    afe_factor factor;
} afe_paired;

void afe_paired_release(afe_paired *paired);

/* The largest eigenvalues, in eigenvalues.c. */
advfe_status afe_local_eigenvalue(afe_algebra *algebra, const afe_pencil *pencil, double *value);
advfe_status afe_local_paired_eigenvalue(afe_algebra *algebra, afe_paired *last,
                                         const afe_csr *matrix, afe_map apply, void *context,
                                         bool *definite, double *value);

/* No factorisation is tried that would have more entries than this in one triangle. */
#define AFE_MOST_FACTOR_ENTRIES 4e8

#endif

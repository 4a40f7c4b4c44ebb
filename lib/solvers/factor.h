/* Sparse factorisations. SuiteSparse computes them, and the kernels solve with them. */
#ifndef AFE_FACTOR_H
#define AFE_FACTOR_H

#include "lib/kernels/kernels.h"
#include "lib/sparse/ordering.h"

/* A complex factor is kept as a real one of twice the size. */
typedef struct {
    const afe_kernels *kernels;
    int32_t size;
    int parts;               /* 1 if real, 2 if complex */
    int32_t *row_order;      /* the row of each pivot */
    double *row_scale;       /* in the order of the pivots; or NULL */
    int32_t *position;       /* the pivot of each unknown */
    afe_panels lower, upper; /* a Cholesky factor has only the second */
    /* The panels before `half` and those from there to `separator` are not coupled. */
    int64_t half, separator, panel_count;
    /* Its second half refers to a copy of the separator after the last panel, so that the
     * transposed sweeps of the two halves never add to the same number. */
    double *work;
} afe_factor;

typedef struct {
    const afe_csr *matrix; /* with a symmetric pattern */
    afe_geometry geometry;
    const afe_kernels *kernels;
    int fields; /* the most that one solve will take */
} afe_factoring;

/* Whatever these return, the caller releases the factor. Where the diagonal is small beside the
 * rest, a solve loses digits, which a few rounds of iterative refinement restore. */
advfe_status afe_factor_lu(afe_factoring input, afe_factor *factor);

/* An indefinite matrix is no error. With a NULL factor, only the answer is kept. */
advfe_status afe_factor_cholesky(afe_factoring input, afe_factor *factor, bool *definite);

void afe_factor_release(afe_factor *factor);

/* With one sweep alone, a Cholesky factor applies L⁻¹ or L⁻ᵀ. */
enum { AFE_FORWARD = 1, AFE_BACKWARD = 2, AFE_BOTH_SWEEPS = 3 };

/* Real and imaginary parts, each `fields` vectors a stride apart. x may be b. */
typedef struct {
    int fields;
    int64_t stride;
    const double *b[2];
    double *x[2];
} afe_unknowns;

void afe_factor_solve(const afe_factor *factor, int sweeps, afe_unknowns unknowns);

/* Estimates for nested dissection of a mesh of the given dimension: the entries of one triangular
 * factor, and the floating-point operations of a Cholesky factorisation. */
double afe_factor_entries(double size, int dimension);
double afe_factor_operations(double size, int dimension);

#endif

/* Algebraic multigrid by smoothed aggregation, for a symmetric positive semi-definite matrix whose
 * smoothest vectors are locally constant: a Laplacian, with or without a mass matrix added. It
 * slows down where large positive entries cancel negative ones, as on cells with angles near 180°.
 */
#ifndef AFE_MULTIGRID_H
#define AFE_MULTIGRID_H

#include "lib/sparse/layout.h"

typedef struct afe_level afe_level;

/* It holds the workspace of its cycle, so it serves one caller at a time. */
typedef struct {
    afe_level *finest;
    int level_count;
    int64_t entries; /* in the matrices of all levels */
} afe_multigrid;

/* The layout must outlive the multigrid, and hold each diagonal entry; the values are not kept. A
 * row whose sum is lost in rounding is taken to sum to zero. Whatever this returns, the caller
 * releases the multigrid. */
advfe_status afe_multigrid_create(const afe_layout *layout, const double *values,
                                  afe_multigrid *multigrid);
void afe_multigrid_release(afe_multigrid *multigrid);

/* x = P⁻¹b, by one cycle from zero: a fixed linear map, symmetric to single precision, with the
 * eigenvalues of P⁻¹A in 0 … 1. On a singular piece x comes with an arbitrary constant. Both are
 * vectors of the layout, with tails of zero, and x may be b. Allocates nothing. */
void afe_multigrid_cycle(const afe_multigrid *multigrid, const double *b, double *x);

#endif

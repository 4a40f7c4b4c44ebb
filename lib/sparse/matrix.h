/* Passes over the values of matrices that share a layout. */
#ifndef AFE_MATRIX_H
#define AFE_MATRIX_H

#include "lib/sparse/layout.h"

/* Σ weights[k] values[k]. */
typedef struct {
    int count;
    double weights[8];
    const double *values[8];
} afe_blend;

/* out = diag(row_scale) × blend. */
void afe_matrix_blend(const afe_layout *layout, const afe_blend *blend, const double *row_scale,
                      double *out);

/* The largest absolute row sum of diag(row_scale) × blend: Gershgorin's bound on its spectrum. */
double afe_matrix_row_bound(const afe_layout *layout, const afe_blend *blend,
                            const double *row_scale);

/* Writes blend + diagonal_weight × diag(diagonal), one value for each entry of the graph. */
void afe_matrix_unpack(const afe_layout *layout, const afe_blend *blend, double diagonal_weight,
                       const double *diagonal, double *out);

/* Discrete upwinding of K, given with its transpose: the diffusion d_ij = max(k_ij, 0, k_ji), and
 * K plus its graph Laplacian, which has no positive entry off the diagonal. Returns the largest
 * diagonal entry of the latter, times row_scale. */
double afe_matrix_upwind(const afe_layout *layout, const double *values, const double *transposed,
                         const double *row_scale, double *diffusion, double *upwind);

#endif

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

/* The blend's value in one place. */
static inline double afe_blend_at(const afe_blend *blend, int64_t place) {
    double value = 0;
    for (int k = 0; k < blend->count; k++) {
        value += blend->weights[k] * blend->values[k][place];
    }
    return value;
}

/* Writes blend + diagonal_weight × diag(diagonal), one value for each entry of the graph. The
 * diagonal may be NULL. */
static inline void afe_matrix_unpack(const afe_layout *layout, const afe_blend *blend,
                                     double diagonal_weight, const double *diagonal, double *out) {
    const afe_csr *graph = &layout->graph;
    for (int32_t row = 0; row < graph->size; row++) {
        for (int64_t entry = graph->start[row]; entry < graph->start[row + 1]; entry++) {
            out[entry] = afe_blend_at(blend, afe_layout_entry(layout, row, entry));
            if (graph->column[entry] == row && diagonal) {
                out[entry] += diagonal_weight * diagonal[row];
            }
        }
    }
}

#endif

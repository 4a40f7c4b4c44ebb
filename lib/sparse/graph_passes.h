/* Passes over a matrix that is taken as the edges of a graph. No result depends on the threads. */
#ifndef AFE_GRAPH_PASSES_H
#define AFE_GRAPH_PASSES_H

#include "lib/sparse/layout.h"

/* Writes the sum of each row. */
void afe_matrix_row_sums(const afe_layout *layout, const double *values, double *sums);

/* Adds (x_i − x_j) × weights_ij to each entry. With symmetric weights, a matrix that is skew to the
 * last bit stays so. */
void afe_matrix_add_differences(const afe_layout *layout, const double *weights, const double *x,
                                double *values);

#endif

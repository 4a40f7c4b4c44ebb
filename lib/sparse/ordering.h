/* Orderings of the rows of a symmetric graph. order[new] is the old number. */
#ifndef AFE_ORDERING_H
#define AFE_ORDERING_H

#include "lib/sparse/layout.h"

/* Renumbers a graph, in place, so that products are fast and neighbours are close. */
advfe_status afe_order_for_products(afe_csr *graph, const struct afe_kernels *kernels,
                                    int32_t *order);

/* Where the rows of a matrix lie in space. Row i is at point i / rows_per_point. */
typedef struct {
    int dimension;
    int rows_per_point;
    const double *coordinates;
} afe_geometry;

/* Nested dissection, for a factorisation: by planes, or by distances in the graph where those give
 * a smaller separator. The lower side of each cut has a multiple of AFE_LANES rows. The first
 * *first_half rows are coupled only to the last separator. */
advfe_status afe_order_for_factors(const afe_csr *graph, afe_geometry geometry, int32_t *order,
                                   int32_t *first_half);

#endif

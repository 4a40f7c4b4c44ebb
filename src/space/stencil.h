/* An element's couplings, spelt out as arrays for the loops over cells and facets. */
#ifndef AFE_STENCIL_H
#define AFE_STENCIL_H

#include "src/element/element.h"

/* Entry k of row i in a cell's matrix has the number i × width + k; likewise in a facet's. */
typedef struct {
    int *column;     /* of each entry: a node of the cell */
    int *mirror;     /* of each entry (i, j): the entry (j, i) */
    int *facet_node; /* for each side, of each of its nodes: the node of the cell */
} afe_stencil;

/* The caller releases the stencil, whatever this returns. */
advfe_status afe_stencil_create(const afe_element *element, afe_stencil *stencil);
void afe_stencil_release(afe_stencil *stencil);

/* The node of a facet in whose column entry k of row i lies, if the rows have this width. */
static inline int afe_facet_column(int width, int i, int k) {
    return width == 1 ? i : k;
}

#endif

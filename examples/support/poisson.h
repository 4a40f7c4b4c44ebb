/* The flow solver of the examples: −div(k∇u) = f with linear elements, on a box of triangles. */
#ifndef EXAMPLES_POISSON_H
#define EXAMPLES_POISSON_H

#include "program.h"
#include <stdbool.h>

typedef struct {
    int32_t nodes;
    int32_t band; /* the greatest difference between the numbers of two neighbours */
    bool *is_given;
    csr_matrix stiffness;
    double *factor; /* Cholesky's, by rows of band + 1 entries that end on the diagonal */
} poisson;

/* Factors the problem. k has a value for each cell. u is given on the labelled facets, and nothing
 * crosses the others. */
poisson make_poisson(advfe_mesh *mesh, const double *k, const int *labels, int label_count);
void free_poisson(poisson *problem);

/* The load is ∫ f χi. u brings the given values, and takes the others. */
void solve_poisson(const poisson *problem, const double *load, double *u);

/* −k∇u on each cell. The caller frees it. */
double *cell_flux(const advfe_mesh *mesh, const double *k, const double *u);

#endif

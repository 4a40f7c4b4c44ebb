/* The finite-element matrices by quadrature, as dense matrices. Of the library this uses only the
 * mesh's arrays. Periodic images and nodes in no cell have empty rows and columns. */
#ifndef TESTS_INTEGRALS_H
#define TESTS_INTEGRALS_H

#include "tests/support/dense.h"
#include "tests/support/problem.h"

typedef struct {
    dense m, lumped, k, g;
    dense inflow, outflow; /* B⁻ and B⁺ */
    dense loss;            /* the part of K that diffusion and decay make */
} matrices;

matrices reference_matrices(const problem *p);

/* ∫ f χi, exact for an f of degree 4. */
double *reference_load(const problem *p, scalar_function function);

/* The library's matrix, from its export. */
dense exported_dense(const problem *p, advfe_matrix matrix);

#endif

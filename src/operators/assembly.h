/* Passes over the cells. No result depends on the number of threads. */
#ifndef AFE_ASSEMBLY_H
#define AFE_ASSEMBLY_H

#include "src/operators/element.h"

/* Overwrites a matrix. */
void afe_assemble(const afe_space *space, afe_integrand integrand, double *values);

/* An upper bound on the norm of B⁻¹ times the assembled matrix: the largest such norm of one cell.
 * The matrix is skew if it is one of advection, and symmetric otherwise. */
double afe_bound_by_cells(const afe_space *space, afe_integrand integrand, bool lumped);

#endif

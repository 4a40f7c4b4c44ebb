/* PETSc matrices as sums of the ranks' parts. */
#ifndef AFE_PETSC_MATRIX_H
#define AFE_PETSC_MATRIX_H

#include "src/petsc/partition.h"

#include <petscpc.h>

/* The entries that this rank adds. With `blocks`, the graph is on the rows of the space and stands
 * for each of the parts × parts blocks in turn, row by row. Without, it is on the unknowns. */
typedef struct {
    const afe_csr *graph;
    int parts;
    bool blocks;
    const bool *chosen; /* the rows of the graph to take; NULL for all */
} afe_pattern;

/* Makes a matrix, or leaves it NULL. MatSetValuesCOO then takes values in the pattern's order. */
advfe_status afe_petsc_matrix(afe_partition *partition, afe_pattern pattern, Mat *matrix);

/* MUMPS does every factorisation, and PETSc may have been built without it. */
#define AFE_HAS_MUMPS PetscDefined(HAVE_MUMPS)

/* Refuses, on every rank alike, a purpose that needs a factorisation if there is no MUMPS. */
advfe_status afe_petsc_require_factor(const char *purpose, const char *alternative);

/* Makes a preconditioner a parallel factorisation, by Cholesky's method or as LU. */
PetscErrorCode afe_petsc_choose_factor(PC factor, bool cholesky);

/* The row_bound of the backend. */
advfe_status afe_petsc_row_bound(void *context, const afe_layout *layout, const afe_blend *blend,
                                 const double *row_scale, double *bound);

#endif

/* The members of the distributed afe_backend. */
#ifndef AFE_PETSC_BACKEND_H
#define AFE_PETSC_BACKEND_H

#include "src/petsc/core.h"

/* solver.c */
advfe_status afe_petsc_solve(afe_algebra *algebra, const afe_equation *equation);
advfe_status afe_petsc_cost(afe_algebra *algebra, afe_system system, double *product,
                            double *solve);
void afe_petsc_release(afe_algebra *algebra);

/* eigenvalues.c */
advfe_status afe_petsc_eigenvalue(afe_algebra *algebra, const afe_pencil *pencil, double *value);
advfe_status afe_petsc_paired_eigenvalue(afe_algebra *algebra, const afe_csr *matrix, afe_map apply,
                                         void *context, bool *definite, double *value);

#endif

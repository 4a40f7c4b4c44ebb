/* The solvers of the distributed backend. See afe_backend. */
#ifndef AFE_PETSC_SOLVERS_H
#define AFE_PETSC_SOLVERS_H

#include "src/petsc/calls.h"

/* solver.c */
advfe_status afe_petsc_solve(afe_algebra *algebra, const afe_operator *matrix,
                             const afe_equation *equation);
advfe_status afe_petsc_estimate(afe_algebra *algebra, const afe_operator *matrix, double uses,
                                afe_times *times);
void afe_petsc_release(void *state);

/* eigenvalues.c */
advfe_status afe_petsc_eigenvalue(afe_algebra *algebra, const afe_pencil *pencil, double accuracy,
                                  double *value);
advfe_status afe_petsc_paired_eigenvalue(afe_algebra *algebra, const afe_paired_problem *paired,
                                         bool *definite, double *value);

/* potential.c */
advfe_status afe_petsc_join_pieces(void *context, afe_pieces *pieces);
advfe_status afe_petsc_create_potential_solver(void *context, afe_graph_laplacian laplacian,
                                               void **solver);
advfe_status afe_petsc_find_potential(void *solver, const double *r, double *p);
void afe_petsc_free_potential_solver(void *solver);

#endif

/* Lp = r for a graph Laplacian, or any matrix that the multigrid takes, by conjugate gradients. */
#ifndef AFE_LAPLACIAN_H
#define AFE_LAPLACIAN_H

#include "lib/solvers/multigrid/multigrid.h"
#include "lib/solvers/null_space.h"

/* It holds its workspace, so it serves one caller at a time. */
typedef struct {
    const afe_layout *layout;
    const double *values;
    afe_multigrid multigrid;
    afe_null_space null_space;
    double *residual, *direction, *work;
} afe_laplacian;

enum { AFE_LAPLACIAN_MOST_ITERATIONS = 1000 };

/* Moves each positive entry off the diagonal onto it, which keeps the row sums, the symmetry and
 * the pieces. Where any graph Laplacian will serve, this one takes few iterations on any mesh. */
void afe_laplacian_lump_positive(const afe_layout *layout, double *values);

/* The layout and the values must outlive the solver. Whatever this returns, the caller releases
 * it. */
advfe_status afe_laplacian_create(const afe_layout *layout, const double *values,
                                  afe_laplacian *solver);
void afe_laplacian_release(afe_laplacian *solver);

/* Improves p until ‖r − Lp‖ ≤ reduction × ‖r‖ in the Euclidean norm, and leaves r − Lp in
 * solver->residual; both up to the rounding of Lp. It starts from the best multiple of the given p,
 * so a stale one does no harm. On each singular piece the mean of r is left out of the residual,
 * and p is found up to a constant. Both are vectors of the layout, with tails of zero.
 * *iterations is increased. Allocates nothing. After ADVFE_ERROR_SOLVER, p is zero. */
advfe_status afe_laplacian_solve(const afe_laplacian *solver, const double *r, double reduction,
                                 double *p, int64_t *iterations);

#endif

/* Solving by a factorisation. */
#ifndef AFE_DIRECT_H
#define AFE_DIRECT_H

#include "src/algebra/local/state.h"

/* Factors the system unless that is done. With `refine`, it solves again for the residual, and
 * needs two vectors of `work`. */
advfe_status afe_solve_directly(afe_algebra *algebra, afe_known_system *known,
                                const afe_equation *equation, bool refine, double *work);

static inline afe_unknowns afe_unknowns_of(const afe_algebra *algebra, const double *const b[2],
                                           double *const x[2]) {
    return (afe_unknowns){algebra->shape.fields, algebra->shape.stride, {b[0], b[1]}, {x[0], x[1]}};
}

/* The M̃-norm of one field. */
double afe_lumped_norm(const afe_algebra *algebra, const double *x, int field);

#endif

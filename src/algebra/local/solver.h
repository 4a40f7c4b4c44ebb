/* A way to solve a system in one process, as a table of operations. solve.c lists them all. */
#ifndef AFE_LOCAL_SOLVER_H
#define AFE_LOCAL_SOLVER_H

#include "lib/vector.h"
#include "src/algebra/local/state.h"

/* What the choice of a solver may depend on. */
typedef struct {
    const afe_algebra *algebra;
    const afe_operator *matrix;
    const afe_known_system *history; /* NULL if there is none, or if it must not count */
    double uses;                     /* the solves that would share a set-up */
} afe_prospect;

/* One solve. */
typedef struct {
    afe_algebra *algebra;
    afe_local_state *state;
    afe_known_system *known;
    const afe_equation *equation;
    double rival_time; /* of the next best solver, which may be infinite */
} afe_attempt;

typedef struct {
    advfe_solver kind; /* direct or iterative */
    bool (*applies)(const afe_prospect *prospect);
    /* Nanoseconds for one solve, with its share of the set-up, on the machine of
     * docs/performance.md. They come from constants and counts, never from a clock, so that the
     * choice, and with it every bit, can be repeated. Only their ratios matter. */
    double (*time)(const afe_prospect *prospect);
    /* Makes the set-up and the workspace, unless they are there. */
    advfe_status (*prepare)(const afe_attempt *attempt);
    /* It may give up without an error, and the next best solver then starts afresh. */
    advfe_status (*solve)(const afe_attempt *attempt, bool *gave_up);
} afe_local_solver;

extern const afe_local_solver afe_direct_solver;                      /* direct.c */
extern const afe_local_solver afe_relaxation_solver;                  /* relaxation.c */
extern const afe_local_solver afe_chebyshev_solver, afe_gmres_solver; /* polynomial.c */

extern const afe_local_solver afe_multigrid_solver; /* multigrid.c */

/* GMRES, with the preconditioner of an afe_iteration or NULL, once afe_gmres_solver has prepared.
 */
advfe_status afe_run_gmres(const afe_attempt *attempt,
                           void (*precondition)(const void *context, double *x),
                           const void *context);

/* Nanoseconds for one of its iterations, without the preconditioner. */
double afe_gmres_iteration_time(const afe_prospect *prospect);

/* How many products an iteration would take that knows only the enclosure of the spectrum. */
double afe_polynomial_iterations(const afe_prospect *prospect);

static inline afe_unknowns afe_unknowns_of(const afe_algebra *algebra, const double *const b[2],
                                           double *const x[2]) {
    return (afe_unknowns){algebra->shape.fields, algebra->shape.stride, {b[0], b[1]}, {x[0], x[1]}};
}

/* The M̃-norm of one field. */
static inline double afe_lumped_norm(const afe_algebra *algebra, const double *x, int field) {
    return afe_vector_distance(algebra->shape.rows, algebra->flow->masses->lumped,
                               x + field * algebra->shape.stride, NULL);
}

#endif

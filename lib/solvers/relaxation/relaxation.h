/* Damped Gauss–Seidel sweeps in single precision, refined on residuals in double precision.
 *
 * A tile is swept only while it or a neighbour still changes, so a few fast or small cells cost
 * sweeps only where they are. The order of the updates is fixed by the layout: no bit depends on
 * the threads, or on the other fields. */
#ifndef AFE_RELAXATION_H
#define AFE_RELAXATION_H

#include "lib/solvers/factor.h"

/* What the sweeps keep of one system. All zeros is an empty one. */
typedef struct {
    afe_divided divided;
    double *weights; /* of each tile: the largest |divisor|² / scale of its rows */
} afe_relaxed;

/* Rounds and divides a system, whose graph must hold the diagonal. It reuses the memory of the
 * last system, which must have had the same layout. The caller releases it in any case. */
advfe_status afe_relaxed_prepare(afe_relaxed *matrix, const afe_sparse_system *system);
void afe_relaxed_release(afe_relaxed *matrix);

/* The workspace of the sweeps. All zeros is an empty one. */
typedef struct {
    int vectors; /* fields × parts, at most */
    float *residuals;
    float *corrections; /* all zero between solves */
    struct afe_tile_state *tiles;
    struct afe_field_state *fields;
    int64_t *loads, *visits; /* for each band */
} afe_relaxation_work;

/* Makes it large enough for so many fields of a system. The caller releases it in any case. */
advfe_status afe_relaxation_reserve(afe_relaxation_work *work, const afe_sparse_system *system,
                                    int fields);
void afe_relaxation_release(afe_relaxation_work *work);

typedef struct {
    const afe_sparse_system *system;
    const afe_relaxed *matrix; /* prepared from it */
    afe_relaxation_work *work;
    afe_unknowns unknowns; /* b and x are distinct */
    double low;            /* a lower bound on the singular values of diag(scale)⁻¹ × system */
    /* The error allowed to a field is the tolerance times the larger of its reference and its
     * solution's norm. */
    double tolerance;
    const double *references;
    double most_sweeps; /* that are worth a try */
} afe_relaxation;

typedef struct {
    bool converged; /* If not, x is undefined: the sweeps stalled, diverged or ran out. */
    double sweeps;  /* over the whole matrix; one over a part of it counts for that part */
    int residuals;
} afe_relaxation_result;

/* Allocates nothing. */
afe_relaxation_result afe_relaxation_solve(const afe_relaxation *job);

#endif

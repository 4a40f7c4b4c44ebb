/* By how much a regulariser D exceeds H = KᵀB⁻¹K: the bounds η, τ0 and τ*.
 *
 * With W = K + τD/2, a step expands nothing exactly when D − WᵀB⁻¹W ≥ 0. That is the Schur
 * complement of the sparse matrix P(τ) = [D Wᵀ; W B], which is linear in τ. So each bound is the
 * largest eigenvalue of some N against P(0), and B⁻¹ is never formed. */
#include "lib/solvers/factor.h"
#include "src/spectrum/spectrum.h"

/* D − H is singular for many ordinary flows. D's diagonal is raised by a trace: just more than the
 * rounding of a factorisation, and in proportion, so that no unit enters. */
static const double trace = 1e-13, trace_floor = 1e-10;

/* A limit below this share of the time scale of D is an artefact of the trace. */
static const double least_limit = 1e-4;

static const double most_operations = 4e11;

typedef struct {
    advfe_spectrum *spectrum;
    afe_algebra *algebra;
    afe_eigen_kind kind;
    afe_sum regularizer;
    const afe_layout *layout; /* of D */
    const double *values;
    double scale; /* max |d_ij| / m̃_i: about the norm of B⁻¹D */
    double floor; /* the share of it below which an entry of D counts as rounding */
} margin;

static double entry_of(const afe_layout *layout, const double *values, int32_t row, int64_t entry) {
    return values[afe_layout_entry(layout, row, entry)];
}

/* Adds a matrix to the block at (i, j), and its transpose to the one opposite. */
static void add_block(afe_triplets *out, int i, int j, double weight, const afe_layout *layout,
                      const double *values) {
    const afe_csr *graph = &layout->graph;
    for (int32_t row = 0; row < graph->size && weight != 0; row++) {
        for (int64_t entry = graph->start[row]; entry < graph->start[row + 1]; entry++) {
            const double value = entry_of(layout, values, row, entry);

            afe_triplets_add(out, 2 * row + i, 2 * graph->column[entry] + j, weight * value);
            if (i != j) {
                afe_triplets_add(out, 2 * graph->column[entry] + j, 2 * row + i, weight * value);
            }
        }
    }
}

/* This rank's part of P(step), with K weighted by `coupling`. */
static advfe_status build(const margin *job, double coupling, double step, afe_csr *matrix) {
    const afe_space *space = job->algebra->space;
    const bool lumped = job->algebra->lumped;
    afe_triplets entries;
    advfe_status status =
        afe_triplets_allocate(&entries, 3 * (afe_csr_entries(&job->layout->graph) +
                                             afe_csr_entries(&space->layout.graph) + space->size));
    if (status == ADVFE_OK) {
        add_block(&entries, 0, 0, 1, job->layout, job->values);
        add_block(&entries, 1, 0, step / 2, job->layout, job->values);
        add_block(&entries, 1, 0, coupling, &space->layout,
                  job->algebra->flow->matrix[AFE_ADVECTION]);
        add_block(&entries, 1, 1, !lumped, &space->layout, space->mass);
        for (int32_t row = 0; row < space->size; row++) {
            const int64_t entry = afe_csr_find(&job->layout->graph, row, row);
            const double diagonal = entry < 0 ? 0 : entry_of(job->layout, job->values, row, entry);
            afe_triplets_add(&entries, 2 * row, 2 * row,
                             trace * fmax(diagonal, job->floor * job->scale * space->lumped[row]));
            afe_triplets_add(&entries, 2 * row + 1, 2 * row + 1, lumped * space->lumped[row]);
        }
        status = afe_csr_from_triplets(2 * space->size, &entries, matrix);
    }
    afe_triplets_release(&entries);
    return afe_agree(job->algebra->operators, status);
}

/* N is [H 0; 0 0] for η, [DB⁻¹D 0; 0 0] for τ0, and −[0 D; D 0] for τ*. */
static advfe_status apply(void *context, const double *x, double *y) {
    const margin *job = context;
    const int64_t size = job->algebra->space->size;
    const bool crossed = job->kind == AFE_EIGEN_EXACT_LIMIT;
    double *in = job->spectrum->work, *out = in + job->algebra->stride;
    for (int block = 0; block <= crossed; block++) {
        for (int64_t row = 0; row < size; row++) {
            in[row] = x[2 * row + block];
        }
        if (crossed) {
            AFE_TRY(afe_algebra_multiply(job->algebra, job->regularizer, in, 0, out));
        } else if (job->kind == AFE_EIGEN_ETA) {
            AFE_TRY(afe_spectrum_sandwich(job->spectrum, (afe_sum){.transposed = 1},
                                          (afe_sum){.advection = 1}, in, out));
        } else {
            AFE_TRY(
                afe_spectrum_sandwich(job->spectrum, job->regularizer, job->regularizer, in, out));
        }
        for (int64_t row = 0; row < size; row++) {
            y[2 * row + 1 - block] = crossed ? -out[row] : 0;
            if (!crossed) {
                y[2 * row] = out[row];
            }
        }
    }
    return ADVFE_OK;
}

/* Whether P(step) is positive definite, and if so, and if asked, the eigenvalue. */
static advfe_status examine(margin *job, double coupling, double step, bool *definite,
                            double *eigenvalue) {
    afe_csr matrix = {0};
    advfe_status status = build(job, coupling, step, &matrix);
    if (status == ADVFE_OK) {
        /* τ* is confirmed by a factorisation, so a rough eigenvalue will do. */
        const double accuracy = job->algebra->accuracy;
        job->algebra->accuracy = job->kind == AFE_EIGEN_EXACT_LIMIT ? 4e-6 : accuracy;
        status = job->algebra->operators->backend->paired_eigenvalue(
            job->algebra, &matrix, eigenvalue ? apply : NULL, job, definite, eigenvalue);
        job->algebra->accuracy = accuracy;
    }
    afe_csr_release(&matrix);
    return status;
}

static advfe_status refuse(const margin *job) {
    if (job->algebra->custom) {
        return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                        "no step of regularized_custom is stable: the regulariser D does not "
                        "exceed A*A; give a larger one, or use regularized, rk4 or crank_nicolson");
    }
    if (job->algebra->space->element->dimension == 1 && !job->algebra->lumped) {
        return AFE_FAIL(
            ADVFE_ERROR_UNSTABLE,
            "no step of lax_wendroff is stable: on a line with M, Q does not exceed A*A for a "
            "field whose rate of change is continuous; use the lumped mass, rk4 or crank_nicolson");
    }
    return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                    "no step of lax_wendroff is stable: Q does not exceed A*A, as happens where "
                    "the velocity is not tangent to a wall or its normal part jumps between cells; "
                    "use rk4 or crank_nicolson");
}

/* An eigenvalue from below gives a limit from above, so a factorisation has the last word. */
static advfe_status confirm(margin *job, double *limit) {
    double low = 0, high = *limit, retreat = 2e-5;
    while (high - low > 6e-5 * high) {
        if (high * sqrt(job->scale) < least_limit) {
            return refuse(job);
        }
        const double trial = fmax(high * (1 - retreat), (low + high) / 2);
        bool definite = false;
        AFE_TRY(examine(job, 1, trial, &definite, NULL));
        *(definite ? &low : &high) = trial;
        retreat *= 2.5;
    }
    *limit = low;
    return ADVFE_OK;
}

/* η does not see how slow a region is, so even the slowest counts, unless that alone puts η below
 * 1. Only then is it found from D itself, which is less accurate near 1. */
static advfe_status find_eta(margin *job, double *eta) {
    for (int attempt = 0; attempt < 3 && job->scale > 0; attempt++) {
        const double coupling = attempt < 2;
        bool definite = false;
        double eigenvalue = 0;
        job->floor = attempt == 0 ? 1e-150 : trace_floor;
        AFE_TRY(examine(job, coupling, 0, &definite, &eigenvalue));
        if (definite) {
            *eta = coupling + afe_quotient(1, eigenvalue);
            return ADVFE_OK;
        }
    }
    *eta = 0;
    return job->scale > 0
               ? AFE_FAIL(ADVFE_ERROR_SOLVER, "Q is indefinite by rounding, so η cannot be found")
               : ADVFE_OK;
}

static advfe_status find_limit(margin *job, double *limit) {
    bool definite = false;
    double eigenvalue = 0;
    if (job->scale > 0) {
        AFE_TRY(examine(job, 1, 0, &definite, &eigenvalue));
    }
    *limit = afe_quotient(2, job->kind == AFE_EIGEN_TAU0 ? sqrt(fmax(eigenvalue, 0)) : eigenvalue);
    if (!definite || isinf(*limit) || *limit * sqrt(job->scale) < least_limit) {
        return refuse(job);
    }
    return job->kind == AFE_EIGEN_TAU0 ? ADVFE_OK : confirm(job, limit);
}

static advfe_status check(const afe_algebra *algebra) {
    const afe_space *space = algebra->space;
    if (!afe_setting_is_skew(algebra->flow->setting)) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "η and the Lax–Wendroff limits need the symmetric form and no open "
                        "boundary; rk4 and crank_nicolson work with all");
    }
    double size = space->size;
    afe_reduce(algebra->operators, AFE_SUM, 1, &size);
    if (8 * afe_factor_operations(size, space->element->dimension) > most_operations) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "η and the Lax–Wendroff limits need a factorisation, and one of %.0f nodes "
                        "is beyond the limit of %.0e operations; the limit of rk4 needs none",
                        size, most_operations);
    }
    return ADVFE_OK;
}

static double scale_of(const margin *job) {
    const afe_csr *graph = &job->layout->graph;
    double scale = 0;
    for (int32_t row = 0; row < graph->size; row++) {
        for (int64_t entry = graph->start[row]; entry < graph->start[row + 1]; entry++) {
            scale = fmax(scale, fabs(entry_of(job->layout, job->values, row, entry)) *
                                    job->algebra->space->inverse[row]);
        }
    }
    return afe_largest(job->algebra->operators, scale);
}

advfe_status afe_spectrum_margin(advfe_spectrum *spectrum, afe_eigen_kind kind, double *value) {
    afe_algebra *algebra = &spectrum->algebra;
    const afe_custom *custom = algebra->custom;
    AFE_TRY(afe_agree(algebra->operators, check(algebra)));
    AFE_TRY(afe_algebra_require(algebra, AFE_ROW_SUMS));
    if (!custom) {
        AFE_TRY(afe_algebra_require(algebra, AFE_QUADRATIC));
    }
    margin job = {spectrum,
                  algebra,
                  kind,
                  {.quadratic = !custom, .custom = !!custom},
                  custom ? &custom->layout : &algebra->space->layout,
                  custom ? custom->values : algebra->flow->matrix[AFE_QUADRATIC],
                  0,
                  trace_floor};
    job.scale = scale_of(&job);
    if (!isfinite(job.scale)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "the regulariser overflows; use other units");
    }
    if (algebra->bound[AFE_ROW_SUMS] == 0 && (kind == AFE_EIGEN_ETA || job.scale == 0)) {
        *value = INFINITY;
        return ADVFE_OK;
    }
    return kind == AFE_EIGEN_ETA ? find_eta(&job, value) : find_limit(&job, value);
}

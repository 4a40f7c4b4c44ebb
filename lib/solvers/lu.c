#include "lib/noise.h"
#include "lib/solvers/panels.h"
#include "lib/solvers/suitesparse.h"
#include "lib/vector.h"

/* The least that a diagonal pivot may be, relative to its column, where pivoting is wanted. */
static const double safe_pivot = 1e-3;

/* A factor serves if a round of iterative refinement leaves at most this part of the error. */
static const double slowest_refinement = 0.02;

/* Everything that passes to and from UMFPACK. */
typedef struct {
    afe_csr columns; /* the transpose, since UMFPACK reads by columns */
    afe_csr lower, upper_by_columns, upper;
    afe_index *start[2], *index[2], *row_order, *column_order;
    double *scale;
    void *symbolic, *numeric;
} exchange;

static advfe_status translate(afe_index code, int32_t size) {
    if (code == UMFPACK_OK) {
        return ADVFE_OK;
    }
    if (code == UMFPACK_ERROR_out_of_memory) {
        return AFE_FAIL(ADVFE_ERROR_MEMORY,
                        "out of memory in the LU factorisation of %d unknowns; "
                        "ADVFE_SOLVER_ITERATIVE needs less",
                        size);
    }
    if (code == UMFPACK_WARNING_singular_matrix) {
        return AFE_FAIL(ADVFE_ERROR_SOLVER, "the implicit system is singular; take a shorter step");
    }
    return AFE_FAIL(ADVFE_ERROR_SOLVER, "UMFPACK failed with status %lld", (long long)code);
}

static advfe_status allocate_indices(exchange *with, int which, int32_t size, int64_t entries) {
    afe_free(with->index[which]);
    return AFE_NEW(with->index[which], entries) && AFE_ENSURE(with->start[which], size + 1)
               ? ADVFE_OK
               : ADVFE_ERROR_MEMORY;
}

static advfe_status factorize(exchange *with, const afe_csr *matrix, const int32_t *order,
                              double least_pivot) {
    const int32_t size = matrix->size;
    AFE_TRY(afe_csr_transpose(matrix, &with->columns));
    AFE_TRY(allocate_indices(with, 0, size, afe_csr_entries(matrix)));
    if (!AFE_NEW(with->row_order, size) || !AFE_NEW(with->column_order, size)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_index *start = with->start[0], *index = with->index[0];
    for (int32_t k = 0; k < size; k++) {
        start[k + 1] = with->columns.start[k + 1];
        with->column_order[k] = order[k];
    }
    for (int64_t k = 0; k < afe_csr_entries(matrix); k++) {
        index[k] = with->columns.column[k];
    }
    double control[UMFPACK_CONTROL];
    umfpack_dl_defaults(control);
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control[UMFPACK_ORDERING] = UMFPACK_ORDERING_GIVEN;
    control[UMFPACK_SINGLETONS] = 0;
    control[UMFPACK_SYM_PIVOT_TOLERANCE] = least_pivot;
    const double *real = with->columns.real, *imaginary = with->columns.imaginary;
    AFE_TRY(translate(imaginary
                          ? umfpack_zl_qsymbolic(size, size, start, index, real, imaginary,
                                                 with->column_order, &with->symbolic, control, NULL)
                          : umfpack_dl_qsymbolic(size, size, start, index, real, with->column_order,
                                                 &with->symbolic, control, NULL),
                      size));
    return translate(imaginary ? umfpack_zl_numeric(start, index, real, imaginary, with->symbolic,
                                                    &with->numeric, control, NULL)
                               : umfpack_dl_numeric(start, index, real, with->symbolic,
                                                    &with->numeric, control, NULL),
                     size);
}

static void narrow(const afe_index *start, const afe_index *index, afe_csr *matrix) {
    for (int32_t k = 0; k <= matrix->size; k++) {
        matrix->start[k] = start[k];
    }
    for (int64_t k = 0; k < afe_csr_entries(matrix); k++) {
        matrix->column[k] = (int32_t)index[k];
    }
}

/* UMFPACK gives L by rows and U by columns, of a matrix whose rows it has scaled. */
static advfe_status extract(exchange *with, afe_factor *factor) {
    const int32_t size = factor->size;
    afe_csr *lower = &with->lower, *upper = &with->upper_by_columns;
    afe_index entries[2] = {0}, unused = 0, reciprocal = 0;
    AFE_TRY(translate((factor->parts == 2 ? umfpack_zl_get_lunz : umfpack_dl_get_lunz)(
                          &entries[0], &entries[1], &unused, &unused, &unused, with->numeric),
                      size));
    for (int k = 0; k < 2; k++) {
        AFE_TRY(allocate_indices(with, k, size, entries[k]));
        AFE_TRY(afe_csr_allocate(k == 0 ? lower : upper, size, entries[k], factor->parts));
    }
    if (!AFE_NEW(with->scale, size) || !AFE_NEW(factor->row_scale, size)) {
        return ADVFE_ERROR_MEMORY;
    }
    AFE_TRY(translate(factor->parts == 2
                          ? umfpack_zl_get_numeric(with->start[0], with->index[0], lower->real,
                                                   lower->imaginary, with->start[1], with->index[1],
                                                   upper->real, upper->imaginary, with->row_order,
                                                   with->column_order, NULL, NULL, &reciprocal,
                                                   with->scale, with->numeric)
                          : umfpack_dl_get_numeric(with->start[0], with->index[0], lower->real,
                                                   with->start[1], with->index[1], upper->real,
                                                   with->row_order, with->column_order, NULL,
                                                   &reciprocal, with->scale, with->numeric),
                      size));
    narrow(with->start[0], with->index[0], lower);
    narrow(with->start[1], with->index[1], upper);
    for (int32_t k = 0; k < size; k++) {
        const double scale = with->scale[with->row_order[k]];
        factor->row_order[k] = (int32_t)with->row_order[k];
        factor->row_scale[k] = reciprocal ? scale : 1 / scale;
        factor->position[with->column_order[k]] = k;
    }
    return ADVFE_OK;
}

static void release_umfpack(exchange *with, int parts) {
    (parts == 2 ? umfpack_zl_free_symbolic : umfpack_dl_free_symbolic)(&with->symbolic);
    (parts == 2 ? umfpack_zl_free_numeric : umfpack_dl_free_numeric)(&with->numeric);
    afe_csr_release(&with->columns);
    for (int k = 0; k < 2; k++) {
        afe_free(with->start[k]);
        afe_free(with->index[k]);
    }
    afe_free(with->row_order);
    afe_free(with->column_order);
    afe_free(with->scale);
}

/* The entries of L are those of each column over its pivot. */
static bool has_small_pivots(const afe_csr *lower) {
    const int64_t entries = afe_csr_entries(lower);
    return afe_vector_largest(entries, lower->real) * safe_pivot > 1 ||
           (lower->imaginary && afe_vector_largest(entries, lower->imaginary) * safe_pivot > 1);
}

static advfe_status make_factor(afe_factoring input, double least_pivot, afe_factor *factor,
                                bool *small_pivots) {
    exchange with = {0};
    advfe_status status = afe_factor_begin(input, factor);
    if (status == ADVFE_OK) {
        status = factorize(&with, input.matrix, factor->row_order, least_pivot);
    }
    if (status == ADVFE_OK) {
        status = extract(&with, factor);
    }
    release_umfpack(&with, factor->parts);
    if (status == ADVFE_OK) {
        status = afe_csr_transpose(&with.upper_by_columns, &with.upper);
    }
    afe_csr_release(&with.upper_by_columns);
    if (status == ADVFE_OK) {
        *small_pivots = has_small_pivots(&with.lower);
        status = afe_factor_pack(factor, &with.lower, &with.upper);
    }
    afe_csr_release(&with.lower);
    afe_csr_release(&with.upper);
    return status;
}

/* What one round of refinement makes of an error: e − (LU)⁻¹Ae. Returns its norm. Both vectors hold
 * a real part and then an imaginary one. */
static double refine_error(const afe_csr *matrix, const afe_factor *factor, double *error,
                           double *work) {
    const int64_t size = matrix->size;
    for (int64_t row = 0; row < size; row++) {
        double real = 0, imaginary = 0;
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const double *x = error + matrix->column[k];
            const double a = matrix->real[k], b = matrix->imaginary ? matrix->imaginary[k] : 0;
            real += a * x[0] - b * x[size];
            imaginary += a * x[size] + b * x[0];
        }
        work[row] = real;
        work[size + row] = imaginary;
    }
    afe_factor_solve(factor, AFE_BOTH_SWEEPS,
                     (afe_unknowns){1, size, {work, work + size}, {work, work + size}});
    afe_vector_combine(2 * size, error, 2, (const double[]){1, -1},
                       (const double *[]){error, work});
    return sqrt(afe_vector_dot(2 * size, NULL, error, error));
}

/* The first round turns noise into the errors that the factor is worst at; the second times them.
 */
static advfe_status check_refinement(const afe_csr *matrix, const afe_factor *factor,
                                     bool *serves) {
    const int64_t length = 2 * (int64_t)matrix->size;
    double *error = NULL;
    if (!AFE_NEW(error, 2 * length)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_noise(matrix->size, 1, error);
    const double before = refine_error(matrix, factor, error, error + length);
    *serves = isfinite(before) && islessequal(refine_error(matrix, factor, error, error + length),
                                              slowest_refinement * before);
    afe_free(error);
    return ADVFE_OK;
}

/* A pivot off the diagonal spoils the dissection, and the fill grows tenfold. The pivots of a long
 * step are small, but never zero while the matrix's symmetric part is definite, and refinement wins
 * back the digits that they cost. Only where it cannot is the matrix factored again. */
advfe_status afe_factor_lu(afe_factoring input, afe_factor *factor) {
    bool small_pivots = false, serves = true;
    const advfe_status status = make_factor(input, 0, factor, &small_pivots);
    if (status == ADVFE_ERROR_SOLVER) {
        serves = false;
    } else if (status != ADVFE_OK) {
        return status;
    } else if (small_pivots) {
        AFE_TRY(check_refinement(input.matrix, factor, &serves));
    }
    if (serves) {
        return ADVFE_OK;
    }
    afe_factor_release(factor);
    return make_factor(input, safe_pivot, factor, &small_pivots);
}

#include "lib/solvers/panels.h"
#include "lib/solvers/suitesparse.h"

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

static advfe_status factorize(exchange *with, const afe_csr *matrix, const int32_t *order) {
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

advfe_status afe_factor_lu(afe_factoring input, afe_factor *factor) {
    exchange with = {0};
    advfe_status status = afe_factor_begin(input, factor);
    if (status == ADVFE_OK) {
        status = factorize(&with, input.matrix, factor->row_order);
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
        status = afe_factor_pack(factor, &with.lower, &with.upper);
    }
    afe_csr_release(&with.lower);
    afe_csr_release(&with.upper);
    return status;
}

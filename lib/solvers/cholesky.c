#include "lib/solvers/panels.h"
#include "lib/solvers/suitesparse.h"

typedef struct {
    const afe_csr *matrix;
    const int32_t *order;
    cholmod_common common;
    cholmod_sparse *copy;
    cholmod_factor *factor;
    double *values; /* of the factor */
} exchange;

static void factorize_task(afe_team team, void *context) {
    (void)team;
    exchange *with = context;
    const afe_csr *matrix = with->matrix;
    const size_t size = (size_t)matrix->size;
    with->copy = cholmod_l_allocate_sparse(size, size, (size_t)afe_csr_entries(matrix), 1, 1, 1,
                                           CHOLMOD_REAL, &with->common);
    if (!with->copy) {
        return;
    }
    afe_index *start = with->copy->p, *index = with->copy->i;
    double *values = with->copy->x;
    afe_index *order = cholmod_l_malloc(size, sizeof *order, &with->common);
    if (!order) {
        return;
    }
    start[0] = 0;
    for (size_t row = 0; row < size; row++) {
        start[row + 1] = matrix->start[row + 1];
        order[row] = with->order[row];
    }
    for (int64_t k = 0; k < afe_csr_entries(matrix); k++) {
        index[k] = matrix->column[k];
        values[k] = matrix->real[k];
    }
    with->factor = cholmod_l_analyze_p(with->copy, order, NULL, 0, &with->common);
    if (with->factor && with->common.status == CHOLMOD_OK) {
        /* The values go into memory of ours, whose first touch is cheaper. */
        if (AFE_NEW(with->values, (int64_t)with->factor->xsize)) {
            with->factor->x = with->values;
            with->factor->xtype = CHOLMOD_REAL;
            cholmod_l_factorize(with->copy, with->factor, &with->common);
            with->factor->x = NULL;
            with->factor->xtype = CHOLMOD_PATTERN;
        } else {
            with->common.status = CHOLMOD_OUT_OF_MEMORY;
        }
    }
    cholmod_l_free(size, sizeof *order, order, &with->common);
}

/* Copies Lᵀ by rows, without the zeros that fill up the supernodes. */
static advfe_status extract(const cholmod_factor *from, const double *all_values, afe_csr *upper) {
    AFE_TRY(afe_csr_allocate(upper, (int32_t)from->n, (int64_t)from->xsize, 1));
    const afe_index *first = from->super, *row_start = from->pi, *value_start = from->px;
    int64_t count = 0;
    for (size_t node = 0; node < from->nsuper; node++) {
        const afe_index *rows = (const afe_index *)from->s + row_start[node];
        const afe_index height = row_start[node + 1] - row_start[node];
        for (afe_index column = 0; column < first[node + 1] - first[node]; column++) {
            const double *values = all_values + value_start[node] + column * height;
            for (afe_index k = column; k < height; k++) {
                upper->column[count] = (int32_t)rows[k];
                upper->real[count] = values[k];
                count += values[k] != 0;
            }
            upper->start[first[node] + column + 1] = count;
        }
    }
    return ADVFE_OK;
}

/* The ordering is given, because CHOLMOD's own would call METIS, which reseeds rand(). */
static advfe_status factorize(const afe_csr *matrix, const int32_t *order, afe_csr *upper,
                              bool *definite) {
    exchange with = {.matrix = matrix, .order = order};
    cholmod_l_start(&with.common);
    with.common.print = 0;
    with.common.nmethods = 1;
    with.common.method[0].ordering = CHOLMOD_GIVEN;
    with.common.postorder = 0;
    with.common.supernodal = CHOLMOD_SUPERNODAL;
    with.common.quick_return_if_not_posdef = 1;
    afe_without_threads(factorize_task, &with);
    const int code = with.common.status;
    advfe_status status = ADVFE_OK;
    *definite = code == CHOLMOD_OK && with.factor;
    if (*definite && upper) {
        status = extract(with.factor, with.values, upper);
    } else if (code == CHOLMOD_OUT_OF_MEMORY || code == CHOLMOD_TOO_LARGE) {
        status =
            AFE_FAIL(ADVFE_ERROR_MEMORY,
                     "out of memory in the Cholesky factorisation of %d unknowns", matrix->size);
    } else if (!*definite && code != CHOLMOD_NOT_POSDEF) {
        status = AFE_FAIL(ADVFE_ERROR_SOLVER, "CHOLMOD failed with status %d", code);
    }
    afe_free(with.values);
    cholmod_l_free_factor(&with.factor, &with.common);
    cholmod_l_free_sparse(&with.copy, &with.common);
    cholmod_l_finish(&with.common);
    return status;
}

advfe_status afe_factor_cholesky(afe_factoring input, afe_factor *factor, bool *definite) {
    afe_factor discarded = {0};
    afe_factor *made = factor ? factor : &discarded;
    afe_csr upper = {0};
    *definite = false;
    advfe_status status = afe_factor_begin(input, made);
    if (status == ADVFE_OK) {
        status = factorize(input.matrix, made->row_order, factor ? &upper : NULL, definite);
    }
    if (status == ADVFE_OK && factor && *definite) {
        for (int32_t k = 0; k < factor->size; k++) {
            factor->position[factor->row_order[k]] = k;
        }
        status = afe_factor_pack(factor, NULL, &upper);
    }

    afe_csr_release(&upper);
    afe_factor_release(&discarded);
    return status;
}

/* The largest eigenvalues in one process, by ARPACK. */
#include "src/algebra/local/local.h"
#include "src/algebra/local/state.h"

#include <string.h>

static double cells_across(const afe_space *space) {
    return pow(space->size, 1.0 / space->element->dimension);
}

advfe_status afe_local_eigenvalue(afe_algebra *algebra, const afe_pencil *pencil, double accuracy,
                                  double *value) {
    return afe_largest_eigenvalue(pencil, accuracy, cells_across(algebra->space), value);
}

/* With P = LLᵀ, the matrix L⁻¹NL⁻ᵀ. Unlike P⁻¹N it needs no inner product with P, which is
 * singular but for a trace. */
typedef struct {
    const afe_factor *factor;
    afe_map apply;
    void *context;
    double *between;
} congruence;

static advfe_status apply_congruence(void *context, const double *x, double *y) {
    const congruence *with = context;
    afe_factor_solve(with->factor, AFE_BACKWARD,
                     (afe_unknowns){.fields = 1, .b = {x}, .x = {with->between}});
    AFE_TRY(with->apply(with->context, with->between, y));
    afe_factor_solve(with->factor, AFE_FORWARD, (afe_unknowns){.fields = 1, .b = {y}, .x = {y}});
    return ADVFE_OK;
}

static void forget_paired(afe_local_state *last) {
    afe_csr_release(&last->paired_matrix);
    afe_factor_release(&last->paired_factor);
}

static bool is_same(const afe_csr *a, const afe_csr *b) {
    return a->size == b->size &&
           memcmp(a->start, b->start, ((size_t)a->size + 1) * sizeof *a->start) == 0 &&
           memcmp(a->column, b->column, (size_t)afe_csr_entries(a) * sizeof *a->column) == 0 &&
           memcmp(a->real, b->real, (size_t)afe_csr_entries(a) * sizeof *a->real) == 0;
}

static advfe_status factorize(const afe_space *space, const afe_csr *matrix, bool keep,
                              afe_local_state *last, bool *definite) {
    forget_paired(last);
    const afe_factoring input = {
        matrix, {space->dimension, 2, space->coordinates}, space->layout.kernels, 1};
    advfe_status status = afe_factor_cholesky(input, keep ? &last->paired_factor : NULL, definite);
    if (status == ADVFE_OK && keep && *definite) {
        status = afe_csr_copy(matrix, &last->paired_matrix);
    }
    if (status != ADVFE_OK || !*definite) {
        forget_paired(last);
    }
    return status;
}

advfe_status afe_local_paired_eigenvalue(afe_algebra *algebra, const afe_paired_problem *problem,
                                         bool *definite, double *value) {
    afe_local_state *last = NULL;
    AFE_TRY(afe_local_state_of(algebra, &last));
    const afe_csr *matrix = problem->matrix;
    const int64_t size = matrix->size;
    *definite = is_same(matrix, &last->paired_matrix);
    if (!*definite) {
        AFE_TRY(factorize(algebra->space, matrix, problem->apply != NULL, last, definite));
    }
    if (!*definite || !problem->apply) {
        return ADVFE_OK;
    }
    congruence with = {&last->paired_factor, problem->apply, problem->context, NULL};
    if (!AFE_NEW(with.between, size * (AFE_PENCIL_WORK + 1))) {
        return ADVFE_ERROR_MEMORY;
    }
    const afe_pencil pencil = {.size = size,
                               .stride = size,
                               .context = &with,
                               .apply = apply_congruence,
                               .work = with.between + size};
    const advfe_status status =
        afe_largest_eigenvalue(&pencil, problem->accuracy, cells_across(algebra->space), value);
    afe_free(with.between);
    return status;
}

#include "src/operators/local.h"

static double cells_across(const afe_space *space) {
    return pow(space->size, 1.0 / (space->corners - 1));
}

advfe_status afe_local_eigenvalue(afe_algebra *algebra, const afe_pencil *pencil, double *value) {
    return afe_largest_eigenvalue(pencil, cells_across(algebra->space), value);
}

/* With P = LLᵀ, the matrix L⁻¹NL⁻ᵀ. Unlike P⁻¹N it needs no inner product with P, which is
 * singular but for a trace. */
typedef struct {
    afe_factor factor;
    afe_map apply;
    void *context;
    double *between;
} congruence;

static advfe_status apply_congruence(void *context, const double *x, double *y) {
    const congruence *with = context;
    afe_factor_solve(&with->factor, AFE_BACKWARD,
                     (afe_unknowns){.fields = 1, .b = {x}, .x = {with->between}});
    AFE_TRY(with->apply(with->context, with->between, y));
    afe_factor_solve(&with->factor, AFE_FORWARD, (afe_unknowns){.fields = 1, .b = {y}, .x = {y}});
    return ADVFE_OK;
}

advfe_status afe_local_paired_eigenvalue(afe_algebra *algebra, const afe_csr *matrix, afe_map apply,
                                         void *context, bool *definite, double *value) {
    const afe_space *space = algebra->space;
    const int64_t size = matrix->size;
    congruence with = {.apply = apply, .context = context};
    advfe_status status = afe_factor_cholesky(
        (afe_factoring){
            matrix, {space->dimension, 2, space->coordinates}, space->layout.kernels, 1},
        apply ? &with.factor : NULL, definite);
    if (status == ADVFE_OK && *definite && apply) {
        status = AFE_NEW(with.between, size * (AFE_PENCIL_WORK + 1))
                     ? afe_largest_eigenvalue(&(afe_pencil){.size = size,
                                                            .stride = size,
                                                            .context = &with,
                                                            .apply = apply_congruence,
                                                            .work = with.between + size},
                                              cells_across(space) / 2, value)
                     : ADVFE_ERROR_MEMORY;
    }
    afe_free(with.between);
    afe_factor_release(&with.factor);
    return status;
}

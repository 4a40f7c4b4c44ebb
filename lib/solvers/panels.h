/* What the LU and Cholesky factorisations share: the way from SuiteSparse to the kernels. */
#ifndef AFE_PANELS_H
#define AFE_PANELS_H

#include "lib/solvers/factor.h"

/* Between the fields of the workspace. Most of the room for the copy is never touched. */
static inline int64_t afe_work_stride(const afe_factor *factor) {
    return (2 * factor->panel_count + 1) * AFE_LANES;
}

/* Sets the sizes, allocates, and leaves a nested dissection in row_order. */
advfe_status afe_factor_begin(afe_factoring input, afe_factor *factor);

/* Packs two triangular matrices, given by rows and with their diagonals, into panels. With no
 * lower one, that is the transpose of the upper. */
advfe_status afe_factor_pack(afe_factor *factor, const afe_csr *lower, const afe_csr *upper);

#endif

/* What the LU and Cholesky factorisations share: the way from SuiteSparse to the kernels. */
#ifndef AFE_PANELS_H
#define AFE_PANELS_H

#include "lib/solvers/factor.h"

/* Sets the sizes, allocates, and leaves a nested dissection in row_order. */
advfe_status afe_factor_begin(afe_factoring input, afe_factor *factor);

/* Packs two triangular matrices, given by rows and with their diagonals, into panels. */
advfe_status afe_factor_pack(afe_factor *factor, const afe_csr *lower, const afe_csr *upper);

#endif

/* Small square matrices on LAPACK, for references. Every result is new and owned: see owned.h. */
#ifndef TESTS_DENSE_H
#define TESTS_DENSE_H

typedef struct {
    int size;
    double *values; /* by columns */
} dense;

static inline double *dense_at(dense a, int row, int column) {
    return &a.values[column * a.size + row];
}

dense dense_zero(int size);
dense dense_identity(int size);
dense dense_transpose(dense a);
dense dense_scale(double factor, dense a);

/* αA + βB. */
dense dense_add(double alpha, dense a, double beta, dense b);

dense dense_multiply(dense a, dense b);
double *dense_apply(dense a, const double *x);

/* A⁻¹B. */
dense dense_solve(dense a, dense b);

/* Σ coefficients[k] Aᵏ. */
dense dense_polynomial(dense a, int degree, const double *coefficients);
dense dense_exponential(dense a);

/* The lower triangular L with LLᵀ = A. */
dense dense_cholesky(dense a);

/* The ascending eigenvalues of a symmetric matrix, and its eigenvectors unless that is NULL. */
double *dense_eigenvalues(dense a, dense *vectors);

/* The largest singular value. */
double dense_norm(dense a);

#endif

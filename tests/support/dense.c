#include "tests/support/dense.h"

#include "tests/support/arrays.h"

#include <math.h>

/* The trailing sizes are the lengths of Fortran's character arguments. */
void dgesv_(const int *n, const int *columns, double *a, const int *lda, int *pivots, double *b,
            const int *ldb, int *info);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t);
void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
            double *values, double *work, const int *work_size, int *info, size_t, size_t);

dense dense_zero(int size) {
    return (dense){size, zeros(size * size)};
}

dense dense_identity(int size) {
    const dense identity = dense_zero(size);
    for (int i = 0; i < size; i++) {
        *dense_at(identity, i, i) = 1;
    }
    return identity;
}

dense dense_transpose(dense a) {
    const dense transpose = dense_zero(a.size);
    for (int i = 0; i < a.size; i++) {
        for (int j = 0; j < a.size; j++) {
            *dense_at(transpose, i, j) = *dense_at(a, j, i);
        }
    }
    return transpose;
}

dense dense_scale(double factor, dense a) {
    return dense_add(factor, a, 0, a);
}

dense dense_add(double alpha, dense a, double beta, dense b) {
    return (dense){a.size, combined(alpha, a.values, beta, b.values, a.size * a.size)};
}

static void add_product(dense a, const double *x, double *y) {
    for (int column = 0; column < a.size; column++) {
        for (int row = 0; row < a.size; row++) {
            y[row] += *dense_at(a, row, column) * x[column];
        }
    }
}

dense dense_multiply(dense a, dense b) {
    const dense product = dense_zero(a.size);
    for (int column = 0; column < a.size; column++) {
        add_product(a, dense_at(b, 0, column), dense_at(product, 0, column));
    }
    return product;
}

double *dense_apply(dense a, const double *x) {
    double *y = zeros(a.size);
    add_product(a, x, y);
    return y;
}

dense dense_solve(dense a, dense b) {
    const dense factor = dense_scale(1, a), x = dense_scale(1, b);
    int info = 0;
    dgesv_(&a.size, &a.size, factor.values, &a.size, owned_memory(a.size, sizeof(int)), x.values,
           &a.size, &info);
    assert_int_equal(info, 0);
    return x;
}

dense dense_polynomial(dense a, int degree, const double *coefficients) {
    const dense identity = dense_identity(a.size);
    dense sum = dense_scale(coefficients[degree], identity);
    for (int k = degree - 1; k >= 0; k--) {
        sum = dense_add(1, dense_multiply(a, sum), coefficients[k], identity);
    }
    return sum;
}

/* Taylor's series for a matrix halved until its Frobenius norm is below 1, and then squared. */
dense dense_exponential(dense a) {
    enum { DEGREE = 19 };
    double taylor[DEGREE + 1] = {1};
    for (int k = 1; k <= DEGREE; k++) {
        taylor[k] = taylor[k - 1] / k;
    }
    int halvings = 0;
    frexp(fmax(0.5, sqrt(dot(a.values, a.values, a.size * a.size))), &halvings);
    dense power = dense_polynomial(dense_scale(ldexp(1, -halvings), a), DEGREE, taylor);
    for (int k = 0; k < halvings; k++) {
        power = dense_multiply(power, power);
    }
    return power;
}

dense dense_cholesky(dense a) {
    const dense factor = dense_scale(1, a);
    int info = 0;
    dpotrf_("L", &a.size, factor.values, &a.size, &info, 1);
    assert_int_equal(info, 0);
    for (int column = 1; column < a.size; column++) {
        for (int row = 0; row < column; row++) {
            *dense_at(factor, row, column) = 0;
        }
    }
    return factor;
}

double *dense_eigenvalues(dense a, dense *vectors) {
    const dense copy = dense_scale(1, a);
    const int work_size = 40 * a.size;
    double *values = zeros(a.size);
    int info = 0;
    dsyev_(vectors ? "V" : "N", "L", &a.size, copy.values, &a.size, values, zeros(work_size),
           &work_size, &info, 1, 1);
    assert_int_equal(info, 0);
    if (vectors) {
        *vectors = copy;
    }
    return values;
}

double dense_norm(dense a) {
    return sqrt(dense_eigenvalues(dense_multiply(dense_transpose(a), a), NULL)[a.size - 1]);
}

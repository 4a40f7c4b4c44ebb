#include "lib/eigen/eigen.h"
#include "lib/vector.h"

#include <math.h>
#include <string.h>

advfe_status afe_pencil_map(const afe_pencil *pencil, afe_map map, const double *x, double *y) {
    if (map) {
        return map(pencil->context, x, y);
    }
    memcpy(y, x, (size_t)pencil->size * sizeof *y);
    return ADVFE_OK;
}

void afe_pencil_noise(const afe_pencil *pencil, double *b) {
    afe_vector_noise(pencil->size, 1, b);
    for (int64_t k = 0; k < pencil->size && pencil->weight; k++) {
        b[k] *= sqrt(pencil->weight[k]);
    }
}

typedef struct {
    int size;
    double diagonal[AFE_MOST_LANCZOS_STEPS];
    double before[AFE_MOST_LANCZOS_STEPS]; /* the entry to the left of the diagonal */
    double reach;                          /* no eigenvalue is larger in size */
} tridiagonal;

/* The largest eigenvalue of sign × T, by bisection on the signs of the pivots. */
static double top_of(const tridiagonal *matrix, double sign) {
    double low = -1, high = 1;
    for (int round = 0; round < 56 && matrix->reach > 0; round++) {
        const double middle = (low + high) / 2;
        double pivot = 1;
        for (int k = 0; k < matrix->size && pivot > 0; k++) {
            const double before = matrix->before[k] / matrix->reach;
            pivot = middle - sign * matrix->diagonal[k] / matrix->reach - before * before / pivot;
        }
        *(pivot > 0 ? &high : &low) = middle;
    }
    return high * matrix->reach;
}

static double dot(const afe_pencil *pencil, const double *x, const double *y) {
    double sum = afe_vector_dot(pencil->size, NULL, x, y);
    if (pencil->sum) {
        pencil->sum(pencil->context, &sum);
    }
    return sum;
}

/* After k steps from a random start, the chance that the estimate is short by a share e is below
 * 1.65 √n exp(−√e (2k − 1)) (Kuczyński and Woźniakowski, 1992). */
static bool is_decided(const tridiagonal *matrix, double threshold) {
    const double gap = 1 - top_of(matrix, 1) / threshold;
    return gap <= 0 || sqrt(gap) * (2 * matrix->size - 1) > 25;
}

advfe_status afe_lanczos(const afe_pencil *pencil, int most_steps, double threshold,
                         afe_extremes *found) {
    /* v is the newest Lanczos vector, u is Bv, and `old` is the u before it. */
    double *v = pencil->work, *u = v + pencil->stride, *old = u + pencil->stride,
           *product = old + pencil->stride;
    tridiagonal matrix = {0};
    afe_pencil_noise(pencil, u);
    while (matrix.size < most_steps) {
        AFE_TRY(afe_pencil_map(pencil, pencil->solve, u, v));
        const double length = sqrt(fmax(dot(pencil, u, v), 0));
        if (length <= 1e-14 * matrix.reach) {
            break;
        }
        const double inverse = 1 / length, before = matrix.size > 0 ? length : 0;
        afe_vector_combine(pencil->size, v, 1, &inverse, (const double *[]){v});
        afe_vector_combine(pencil->size, u, 1, &inverse, (const double *[]){u});
        AFE_TRY(pencil->apply(pencil->context, v, product));
        const double diagonal = dot(pencil, v, product);
        if (!isfinite(diagonal) || !isfinite(length)) {
            return AFE_FAIL(ADVFE_ERROR_SOLVER, "an eigenvalue problem overflowed; give lengths "
                                                "and speeds in units nearer to their size");
        }
        afe_vector_combine(pencil->size, old, 3, (double[]){1, -diagonal, -before},
                           (const double *[]){product, u, old});
        afe_vector_swap(&u, &old);
        matrix.diagonal[matrix.size] = diagonal;
        matrix.before[matrix.size++] = before;
        matrix.reach = fmax(matrix.reach, 3 * fmax(fabs(diagonal), before));
        if (threshold > 0 && matrix.size % 4 == 0 && is_decided(&matrix, threshold)) {
            break;
        }
    }
    *found = (afe_extremes){-top_of(&matrix, -1), top_of(&matrix, 1), 0};
    matrix.size -= matrix.size / 3;
    found->rise = found->highest - top_of(&matrix, 1);
    return ADVFE_OK;
}

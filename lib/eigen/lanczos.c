#include "lib/eigen/eigen.h"
#include "lib/noise.h"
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
    afe_noise(pencil->size, 1, b);
    for (int64_t k = 0; k < pencil->size && pencil->weight; k++) {
        b[k] *= sqrt(pencil->weight[k]);
    }
}

enum {
    MOST_STEPS = 1280,
    STEPS_BETWEEN_LOOKS = 4,
    BISECTIONS = 56,       /* enough for every bit */
    MOST_DECIDING = 400,   /* steps; a threshold that is still open is within 0.05% */
    STEPS_FOR_BOUND = 256, /* before a known bound is preferred to an exact value */
    STEPS_FOR_CROWD = 512  /* before a loose ceiling is */
};

/* How far above the eigenvalue a ceiling may lie. The second keeps its root within 1e-4. */
static const double exact_share = 2e-9, loose_share = 1.9e-4;

/* The start is taken to hold at least this much of its due of each eigenvector's square. The
 * chance that noise holds less is the root of it. */
static const double least_for_ceiling = 1e-10, least_for_decision = 1e-8;

typedef struct {
    int size;
    double diagonal[MOST_STEPS];
    double before[MOST_STEPS]; /* the entry to the left of the diagonal */
    double reach;              /* no eigenvalue is larger in size */
    double unknowns;           /* of the pencil, on all ranks */
    bool is_complete;          /* whether the steps have exhausted the space */
} tridiagonal;

/* Pivot k of shift − sign × T, given the one before. All is in units of the reach. */
static double next_pivot(const tridiagonal *matrix, int k, double sign, double shift, double last) {
    const double before = matrix->before[k] / matrix->reach;
    return shift - sign * matrix->diagonal[k] / matrix->reach - before * before / last;
}

/* The largest eigenvalue of sign × T, by bisection on the signs of the pivots. */
static double top_of(const tridiagonal *matrix, double sign) {
    double low = -1, high = 1;
    for (int round = 0; round < BISECTIONS && matrix->reach > 0; round++) {
        const double middle = (low + high) / 2;
        double pivot = 1;
        for (int k = 0; k < matrix->size && pivot > 0; k++) {
            pivot = next_pivot(matrix, k, sign, middle, pivot);
        }
        if (pivot > 0) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return high * matrix->reach;
}

/* With pₖ the Lanczos polynomials and t above their roots, the eigenvectors beyond t make up at
 * most 1/Σ pₖ(t)² of the start's square (Chebyshev and Markov). If that is less than the start
 * holds of any eigenvector, there is none. */
static bool is_above_spectrum(const tridiagonal *matrix, double t, double least_share) {
    const double needed = matrix->unknowns / least_share;
    double pivot = 1, polynomial = 1, squares = 1;
    for (int k = 0; k < matrix->size && matrix->reach > 0; k++) {
        if (k > 0 && squares < needed) {
            polynomial *= pivot * matrix->reach / matrix->before[k];
            squares += polynomial * polynomial;
        }
        pivot = next_pivot(matrix, k, 1, t / matrix->reach, pivot);
        if (pivot <= 0) {
            return false;
        }
    }
    return squares >= needed;
}

static double sum_ranks(const afe_pencil *pencil, double value) {
    if (pencil->sum) {
        pencil->sum(pencil->context, &value);
    }
    return value;
}

static double dot(const afe_pencil *pencil, const double *x, const double *y) {
    return sum_ranks(pencil, afe_vector_dot(pencil->size, NULL, x, y));
}

typedef struct {
    int most_steps;
    bool (*is_reached)(const tridiagonal *matrix, double value); /* NULL to take all the steps */
    double value;
} goal;

static advfe_status run(const afe_pencil *pencil, goal until, tridiagonal *matrix) {
    /* A new vector this much shorter than the spectrum is rounding alone. */
    const double breakdown = 1e-14;
    /* v is the newest Lanczos vector, u is Bv, and `old` is the u before it. */
    double *v = pencil->work, *u = v + pencil->stride, *old = u + pencil->stride,
           *product = old + pencil->stride;
    *matrix = (tridiagonal){.unknowns = sum_ranks(pencil, (double)pencil->size)};
    afe_pencil_noise(pencil, u);
    while (matrix->size < until.most_steps) {
        AFE_TRY(afe_pencil_map(pencil, pencil->solve, u, v));
        const double length = sqrt(fmax(dot(pencil, u, v), 0));
        if (length <= breakdown * matrix->reach) {
            matrix->is_complete = true;
            break;
        }
        const double inverse = 1 / length, before = matrix->size > 0 ? length : 0;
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
        matrix->diagonal[matrix->size] = diagonal;
        matrix->before[matrix->size++] = before;
        /* By Gershgorin: a row has three entries. */
        matrix->reach = fmax(matrix->reach, 3 * fmax(fabs(diagonal), before));
        if (until.is_reached && matrix->size % STEPS_BETWEEN_LOOKS == 0 &&
            until.is_reached(matrix, until.value)) {
            break;
        }
    }
    return ADVFE_OK;
}

static advfe_status find_extremes(const afe_pencil *pencil, goal until, afe_extremes *found) {
    tridiagonal matrix;
    AFE_TRY(run(pencil, until, &matrix));
    *found = (afe_extremes){-top_of(&matrix, -1), top_of(&matrix, 1), 0, matrix.size};
    matrix.size -= matrix.size / 3;
    found->rise = found->highest - top_of(&matrix, 1);
    return ADVFE_OK;
}

advfe_status afe_lanczos(const afe_pencil *pencil, int steps, afe_extremes *found) {
    return find_extremes(pencil, (goal){.most_steps = steps}, found);
}

static bool is_decided(const tridiagonal *matrix, double threshold) {
    return is_above_spectrum(matrix, threshold, least_for_decision) ||
           top_of(matrix, 1) >= threshold;
}

advfe_status afe_lanczos_against(const afe_pencil *pencil, double threshold, afe_extremes *found) {
    return find_extremes(pencil, (goal){MOST_DECIDING, is_decided, threshold}, found);
}

static bool has_ceiling(const tridiagonal *matrix, double known) {
    const double top = top_of(matrix, 1);
    const double exact = top * (1 + exact_share), loose = top * (1 + loose_share);
    return known <= exact || is_above_spectrum(matrix, exact, least_for_ceiling) ||
           (matrix->size >= STEPS_FOR_BOUND && known <= loose) ||
           (matrix->size >= STEPS_FOR_CROWD && is_above_spectrum(matrix, loose, least_for_ceiling));
}

advfe_status afe_lanczos_ceiling(const afe_pencil *pencil, double known, double *ceiling) {
    tridiagonal matrix;
    AFE_TRY(run(pencil, (goal){MOST_STEPS, has_ceiling, known}, &matrix));
    double low = fmax(top_of(&matrix, 1), 0);
    double high = matrix.is_complete ? low : known;
    for (int round = 0; round < BISECTIONS && low < high; round++) {
        const double middle = (low + high) / 2;
        if (is_above_spectrum(&matrix, middle, least_for_ceiling)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    *ceiling = fmin(high, known);
    return ADVFE_OK;
}

#include "tests/support/repairs.h"

enum { MOST_PASSES = 32 };

static const double *masses_of(const problem *p) {
    const sparse_rows n = exported(p, ADVFE_MATRIX_M, 0);
    double *m = zeros(p->nodes);
    for (int32_t i = 0; i < p->nodes; i++) {
        for (int64_t at = n.row_starts[i]; at < n.row_starts[i + 1]; at++) {
            m[i] += n.values[at];
        }
    }
    return m;
}

static double *times(sparse_rows n, int32_t size, const double *x) {
    double *y = zeros(size);
    for (int32_t i = 0; i < size; i++) {
        for (int64_t at = n.row_starts[i]; at < n.row_starts[i + 1]; at++) {
            y[i] += n.values[at] * x[n.columns[at]];
        }
    }
    return y;
}

static double *clipped(const double *z, int64_t count, double lower, double upper) {
    double *y = zeros(count);
    for (int64_t i = 0; i < count; i++) {
        y[i] = fmin(fmax(z[i], lower), upper);
    }
    return y;
}

/* Σ m |x − y| over `count` fields. */
static double apart(const problem *p, const double *m, const double *x, const double *y,
                    int count) {
    double sum = 0;
    for (int32_t i = 0; i < count * p->nodes; i++) {
        sum += m[i % p->nodes] * fabs(x[i] - y[i]);
    }
    return sum;
}

typedef struct {
    double *e, *w, *e_over_s;
} side;

/* It renews γ. */
static side side_of(const problem *p, sparse_rows n, const double *m, const double *u,
                    double excess, double *gamma) {
    const int32_t size = p->nodes;
    const double least = fmax(0x1p-100 * excess / dot(m, filled(1, size), size), 1e-200);
    const side made = {zeros(size), zeros(size), zeros(size)};
    for (int32_t i = 0; i < size; i++) {
        made.e[i] = m[i] * fmax(-u[i], 0);
        made.w[i] = fmax(u[i], 0) + gamma[i] + least;
    }
    const double *s = times(n, size, made.w);
    for (int32_t i = 0; i < size; i++) {
        made.e_over_s[i] = made.e[i] / s[i];
        gamma[i] = s[i] / (4 * m[i]);
    }
    return made;
}

/* The change of y that adds the mass d. */
static double *placement(const problem *p, const double *m, const double *y, const double *before,
                         double d, double bound) {
    double *a = zeros(p->nodes), *room = zeros(p->nodes);
    for (int32_t i = 0; i < p->nodes && d != 0; i++) {
        room[i] = fabs(bound - y[i]);
        a[i] = fmin(room[i], fabs(y[i] - before[i]));
    }
    a = dot(m, a, p->nodes) < fabs(d) ? room : a;
    return d == 0 ? a : scaled(d / dot(m, a, p->nodes), a, p->nodes);
}

repaired reference_range(const problem *p, const double *before, const double *z, double lower,
                         double upper, double threshold) {
    const int32_t size = p->nodes;
    const sparse_rows n = exported(p, ADVFE_MATRIX_M, 0);
    const double *m = masses_of(p), bounds[] = {lower, upper}, signs[] = {1, -1};
    double *gamma[] = {zeros(size), zeros(size)};
    int passes = 0;
    for (; passes < MOST_PASSES; passes++) {
        const double excess = apart(p, m, z, clipped(z, size, lower, upper), 1);
        if (excess <= threshold * apart(p, m, z, before, 1)) {
            break;
        }
        double *next = copy_of(z, size);
        for (int k = 0; k < 2; k++) {
            if (isinf(bounds[k])) {
                continue;
            }
            const double *u = combined(signs[k], z, -signs[k], filled(bounds[k], size), size);
            const side now = side_of(p, n, m, u, excess, gamma[k]);
            const double *taken = times(n, size, now.e_over_s);
            for (int32_t i = 0; i < size; i++) {
                next[i] += signs[k] * (now.e[i] - now.w[i] * taken[i]) / m[i];
            }
        }
        z = next;
    }
    const double *y = clipped(z, size, lower, upper);
    const double d = dot(m, combined(1, z, -1, y, size), size);
    const double *change = placement(p, m, y, before, d, d > 0 ? upper : lower);
    return (repaired){combined(1, y, 1, change, size), fabs(d), passes};
}

double *sum_of_fields(const problem *p, const double *fields, int count) {
    double *sum = zeros(p->nodes);
    for (int32_t i = 0; i < count * p->nodes; i++) {
        sum[i % p->nodes] += fields[i];
    }
    return sum;
}

static double *mixture_of(const problem *p, const double *z, int count) {
    double *c = clipped(z, count * p->nodes, 0, INFINITY);
    const double *sum = sum_of_fields(p, c, count);
    for (int32_t i = 0; i < count * p->nodes; i++) {
        c[i] /= sum[i % p->nodes];
    }
    return c;
}

/* Node i takes t of field k from node j, and pays with its mixture. */
static double *traded(const problem *p, sparse_rows n, const double *m, const double *z, int count,
                      double excess, double *gamma) {
    const int32_t size = p->nodes;
    const double *c = mixture_of(p, z, count);
    double *next = copy_of(z, count * size);
    for (int k = 0; k < count; k++) {
        const side now = side_of(p, n, m, z + k * size, excess, gamma + k * size);
        for (int32_t i = 0; i < size; i++) {
            for (int64_t at = n.row_starts[i]; at < n.row_starts[i + 1]; at++) {
                const int32_t j = n.columns[at];
                const double t = now.e_over_s[i] * n.values[at] * now.w[j];
                for (int l = 0; l < count; l++) {
                    const double gain = t * ((l == k) - c[l * size + i]);
                    next[l * size + i] += gain / m[i];
                    next[l * size + j] -= gain / m[j];
                }
            }
        }
    }
    return next;
}

repaired reference_fractions(const problem *p, const double *before, const double *z, int count,
                             double threshold) {
    const int32_t size = p->nodes, length = count * size;
    const sparse_rows n = exported(p, ADVFE_MATRIX_M, 0);
    const double *m = masses_of(p);
    double *gamma = zeros(length);
    int passes = 0;
    for (; passes < MOST_PASSES; passes++) {
        const double excess = apart(p, m, z, clipped(z, length, 0, INFINITY), count);
        if (excess <= threshold * apart(p, m, z, before, count)) {
            break;
        }
        z = traded(p, n, m, z, count, excess, gamma);
    }
    const double *sum = sum_of_fields(p, z, count);
    double *y = mixture_of(p, z, count), *d = zeros(count), *freed = zeros(size), owed = 0;
    for (int32_t i = 0; i < length; i++) {
        y[i] *= sum[i % size];
        d[i / size] += m[i % size] * (z[i] - y[i]);
    }
    for (int k = 0; k < count; k++) {
        const double *change = placement(p, m, y + k * size, before + k * size, fmin(d[k], 0), 0);
        for (int32_t i = 0; i < size; i++) {
            y[k * size + i] += change[i];
            freed[i] -= change[i];
        }
        owed += fmax(d[k], 0);
    }
    for (int32_t i = 0; i < length && owed > 0; i++) {
        y[i] += freed[i % size] * fmax(d[i / size], 0) / owed;
    }
    return (repaired){y, fabs(d[0]), passes};
}

double *random_fractions(const problem *p, int count, generator *random) {
    double *fields = zeros(count * p->nodes);
    for (int32_t node = 0; node < p->nodes; node++) {
        fields[random_below(random, count) * p->nodes + node] = 1;
    }
    return fields;
}

double *three_sectors(const problem *p) {
    double *fields = zeros(3 * p->nodes), x[3];
    for (int32_t node = 0; node < p->nodes; node++) {
        node_position(p->mesh, node, x);
        const int sector = x[0] < 0.4 ? 0 : x[1] < 0.6 ? 1 : 2;
        fields[sector * p->nodes + node] = 1;
    }
    return fields;
}

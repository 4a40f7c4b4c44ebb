/* Whether a simplex stays sound while its corners move along straight lines.
 *
 * Its oriented size is its edge, the cross product of its two edges, or the determinant of its
 * three. That is a polynomial in time, of the cell's dimension, and the cell is flat where it
 * vanishes. A polynomial lies in the convex hull of its Bernstein coefficients, so it is enough
 * that those lie to one side of zero; where they do not, the span is halved. */
#include "src/element/simplex.h"
#include "src/mesh/simplex.h"

#include <float.h>

/* After so many halvings the times of a span can no longer be told apart. */
enum { MOST_HALVINGS = DBL_MANT_DIG };

/* A height below twice this share of the coordinates may be nothing but their rounding. */
static const double rounding = 2 * DBL_EPSILON;

typedef struct {
    int degree;
    double noise; /* a size below twice this counts as zero */
    double coefficient[4][3];
} oriented_size;

static double sum_of_sizes(const double v[3]) {
    return fabs(v[0]) + fabs(v[1]) + fabs(v[2]);
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

/* The edges from corner 0 at the start and at the end, in units of the largest coordinate. */
AFE_INLINE void find_edges(int degree, const afe_cells *cells, const double *end, int64_t cell,
                           double edges[2][3][3]) {
    const int dimension = cells->dimension;
    const int32_t *points = cells->nodes + cell * (degree + 1);
    const double *const coordinates[] = {cells->coordinates, end};
    double largest = DBL_MIN;
    for (int time = 0; time < 2; time++) {
        for (int k = 0; k <= degree; k++) {
            const double *x = coordinates[time] + (int64_t)points[k] * dimension;
            for (int a = 0; a < dimension; a++) {
                largest = larger(largest, fabs(x[a]));
            }
        }
    }
    const double scale = 1 / largest;
    for (int time = 0; time < 2; time++) {
        const double *origin = coordinates[time] + (int64_t)points[0] * dimension;
        for (int k = 0; k < degree; k++) {
            const double *x = coordinates[time] + (int64_t)points[k + 1] * dimension;
            for (int a = 0; a < dimension; a++) {
                edges[time][k][a] = (x[a] - origin[a]) * scale;
            }
        }
    }
}

/* Writes the oriented size of the first `degree` of these edges. Returns about the size of the
 * largest facet, which turns an error in a height into one in the size. */
AFE_INLINE double span(int degree, const double *const edge[3], double size[3]) {
    if (degree == 1) {
        for (int a = 0; a < 3; a++) {
            size[a] = edge[0][a];
        }
        return 1;
    }
    if (degree == 2) {
        afe_cross3(edge[0], edge[1], size);
        return larger(sum_of_sizes(edge[0]), sum_of_sizes(edge[1]));
    }
    double facet = 0, normal[3];
    for (int k = 2; k >= 0; k--) {
        afe_cross3(edge[(k + 1) % 3], edge[(k + 2) % 3], normal);
        facet = larger(facet, sum_of_sizes(normal));
    }
    size[0] = afe_dot3(edge[0], normal);
    return facet;
}

/* Coefficient k is the mean over all the ways to take k edges from the end, and the rest from the
 * start. */
AFE_INLINE oriented_size size_over_time(int degree, const afe_cells *cells, const double *end,
                                        int64_t cell) {
    double edges[2][3][3] = {{{0}}};
    find_edges(degree, cells, end, cell, edges);
    oriented_size size = {.degree = degree};
    for (unsigned late = 0; late < 1U << degree; late++) {
        const unsigned time[3] = {late & 1, late >> 1 & 1, late >> 2};
        const double *const edge[3] = {edges[time[0]][0], edges[time[1]][1], edges[time[2]][2]};
        const int k = (int)(time[0] + time[1] + time[2]);
        const double share = k == 0 || k == degree ? 1 : 1.0 / degree;
        double term[3] = {0};
        size.noise = larger(size.noise, rounding * span(degree, edge, term));
        for (int a = 0; a < 3; a++) {
            size.coefficient[k][a] += share * term[a];
        }
    }
    return size;
}

/* De Casteljau's algorithm. */
static void halve(const oriented_size *whole, oriented_size *early, oriented_size *late) {
    *early = *late = *whole;
    for (int level = 1; level <= whole->degree; level++) {
        for (int a = 0; a < 3; a++) {
            for (int k = 0; k + level <= whole->degree; k++) {
                late->coefficient[k][a] =
                    (late->coefficient[k][a] + late->coefficient[k + 1][a]) / 2;
            }
            early->coefficient[level][a] = late->coefficient[0][a];
        }
    }
}

/* The first share of a span at which the size vanishes, or INFINITY. The gap between the noise and
 * twice the noise lets the halving end soon, also for a size that lingers near either. */
static double first_zero(const oriented_size *size, int halvings) {
    const double *first = size->coefficient[0];
    const double length = sqrt(afe_dot3(first, first));
    if (!(length > 2 * size->noise) || halvings == MOST_HALVINGS) {
        return 0;
    }
    bool clear = true;
    for (int k = 1; k <= size->degree; k++) {
        clear &= afe_dot3(first, size->coefficient[k]) > size->noise * length;
    }
    if (clear) {
        return INFINITY;
    }
    oriented_size early, late;
    halve(size, &early, &late);
    const double share = first_zero(&early, halvings + 1);
    return isfinite(share) ? share / 2 : (1 + first_zero(&late, halvings + 1)) / 2;
}

double afe_simplex_collapse(const afe_element *element, const afe_cells *cells, const double *end,
                            int64_t cell) {
    const oriented_size size = element->dimension == 3   ? size_over_time(3, cells, end, cell)
                               : element->dimension == 2 ? size_over_time(2, cells, end, cell)
                                                         : size_over_time(1, cells, end, cell);
    return first_zero(&size, 0);
}

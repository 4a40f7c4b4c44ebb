/* The shapes of the segment, the triangle and the tetrahedron. */
#include "src/mesh/simplex.h"

#include "lib/scalar.h"
#include "src/mesh/shape.h"

#include <float.h>
#include <stdbool.h>

/* So many cells ahead, coordinates are fetched into the cache. */
enum { LOOK_AHEAD = 8 };

/* A height below this share of the coordinates may be nothing but their rounding. */
static const double rounding = 4 * DBL_EPSILON;

/* The sum of the magnitudes of the terms in a tetrahedron's determinant. In a needle they cancel,
 * and then the heights that follow from the determinant are noise too. */
static inline double determinant_scale(const double *coordinates, const int32_t *nodes) {
    double edge[3][3];
    for (int k = 0; k < 3; k++) {
        for (int a = 0; a < 3; a++) {
            edge[k][a] = fabs(coordinates[3 * (int64_t)nodes[k + 1] + a] -
                              coordinates[3 * (int64_t)nodes[0] + a]);
        }
    }
    return edge[0][0] * (edge[1][1] * edge[2][2] + edge[1][2] * edge[2][1]) +
           edge[0][1] * (edge[1][0] * edge[2][2] + edge[1][2] * edge[2][0]) +
           edge[0][2] * (edge[1][0] * edge[2][1] + edge[1][1] * edge[2][0]);
}

/* A cell's measure; NaN if it is flat, or out of range. The height over a facet is 1/|∇χ|. */
static inline __attribute__((always_inline)) double
sound_measure(int dimension, int corners, const double *coordinates, const int32_t *nodes) {
    const afe_simplex cell = afe_simplex_of(dimension, corners, coordinates, nodes);
    double largest = 0;
    for (int k = 0; k < corners; k++) {
        for (int a = 0; a < dimension; a++) {
            const double size = fabs(coordinates[(int64_t)nodes[k] * dimension + a]);
            largest = size > largest ? size : largest;
        }
    }
    bool sound = cell.measure >= DBL_MIN && cell.measure <= DBL_MAX;
    for (int k = 0; k < corners; k++) {
        double ratio = 0;
        for (int a = 0; a < dimension; a++) {
            const double part = cell.gradient[k][a] * (rounding * largest);
            ratio += part * part;
        }
        sound &= ratio < 1;
    }
    if (corners == 4) {
        sound &= 6 * cell.measure > rounding * determinant_scale(coordinates, nodes);
    }
    return sound ? cell.measure : NAN;
}

static inline __attribute__((always_inline)) double
sum_cells(int dimension, int corners, const afe_cells *cells, int64_t begin, int64_t end) {
    const int stride = cells->nodes_per_cell;
    double sum = 0;
    for (int64_t cell = begin; cell < end; cell++) {
        const int32_t *ahead = cells->nodes + afe_min(cell + LOOK_AHEAD, end - 1) * stride;
        for (int k = 0; k < corners; k++) { /* The nodes may be in any order. */
            __builtin_prefetch(cells->coordinates + (int64_t)ahead[k] * dimension);
        }
        sum += sound_measure(dimension, corners, cells->coordinates, cells->nodes + cell * stride);
    }
    return sum;
}

static double measure_segments(const afe_cells *cells, int64_t begin, int64_t end) {
    return sum_cells(cells->dimension, 2, cells, begin, end);
}

static double measure_triangles(const afe_cells *cells, int64_t begin, int64_t end) {
    return cells->dimension == 2 ? sum_cells(2, 3, cells, begin, end)
                                 : sum_cells(3, 3, cells, begin, end);
}

static double measure_tetrahedra(const afe_cells *cells, int64_t begin, int64_t end) {
    return sum_cells(3, 4, cells, begin, end);
}

static void find_normal(int corners, const afe_cells *cells, int64_t cell, int facet,
                        double normal[3]) {
    const afe_simplex simplex = afe_simplex_of(cells->dimension, corners, cells->coordinates,
                                               cells->nodes + cell * cells->nodes_per_cell);
    const double *inward = simplex.gradient[facet];
    const double length = hypot(hypot(inward[0], inward[1]), inward[2]);
    for (int a = 0; a < 3; a++) {
        normal[a] = -inward[a] / length;
    }
}

static void segment_normal(const afe_cells *cells, int64_t cell, int facet, double normal[3]) {
    find_normal(2, cells, cell, facet, normal);
}

static void triangle_normal(const afe_cells *cells, int64_t cell, int facet, double normal[3]) {
    find_normal(3, cells, cell, facet, normal);
}

static void tetrahedron_normal(const afe_cells *cells, int64_t cell, int facet, double normal[3]) {
    find_normal(4, cells, cell, facet, normal);
}

const afe_shape afe_segment = {
    .dimension = 1,
    .corners = 2,
    .facet_count = 2,
    .facet_corners = 1,
    .facet = {{1}, {0}},
    .measure = measure_segments,
    .normal = segment_normal,
};

const afe_shape afe_triangle = {
    .dimension = 2,
    .corners = 3,
    .facet_count = 3,
    .facet_corners = 2,
    .facet = {{1, 2}, {0, 2}, {0, 1}},
    .measure = measure_triangles,
    .normal = triangle_normal,
};

const afe_shape afe_tetrahedron = {
    .dimension = 3,
    .corners = 4,
    .facet_count = 4,
    .facet_corners = 3,
    .facet = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}},
    .measure = measure_tetrahedra,
    .normal = tetrahedron_normal,
};

const afe_shape *afe_simplex_shape(int dimension) {
    static const afe_shape *const shapes[] = {&afe_segment, &afe_triangle, &afe_tetrahedron};
    return shapes[dimension - 1];
}

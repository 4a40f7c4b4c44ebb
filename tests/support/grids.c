#include "tests/support/grids.h"

#include "lib/kernels/kernels.h"
#include "lib/noise.h"
#include "lib/vector.h"
#include "tests/support/owned.h"

#include <math.h>
#include <stdlib.h>

static const double pi = 3.14159265358979323846;

typedef struct {
    int32_t row;
    double plain[3], point[3]; /* before the map and after it */
} corner;

static int32_t nodes_along(grid_shape shape, int axis) {
    return axis >= shape.dimension ? 1 : shape.divisions[axis] + !(shape.periodic >> axis & 1);
}

static corner corner_at(grid_shape shape, const int32_t *index) {
    corner made = {0};
    for (int axis = shape.dimension - 1; axis >= 0; axis--) {
        made.row = made.row * nodes_along(shape, axis) + index[axis] % nodes_along(shape, axis);
    }
    double noise[3];
    afe_noise(3, (uint64_t)made.row, noise);
    for (int axis = 0; axis < shape.dimension; axis++) {
        const bool inner = index[axis] % shape.divisions[axis] != 0;
        made.plain[axis] =
            (index[axis] + inner * shape.jitter * noise[axis]) / shape.divisions[axis];
        made.point[axis] = made.plain[axis];
    }
    if (shape.map) {
        shape.map(made.point);
    }
    return made;
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void add_multiple(double *to, double factor, const double *from) {
    for (int axis = 0; axis < 3; axis++) {
        to[axis] += factor * from[axis];
    }
}

/* The gradients of a simplex's shape functions, by Gram and Schmidt. Returns its measure. */
static double find_gradients(int dimension, const corner *corners, double gradients[4][3]) {
    double normals[4][3] = {{0}}, measure = 1;
    for (int k = 1; k <= dimension; k++) {
        double edge[3] = {0};
        add_multiple(edge, 1, corners[k].point);
        add_multiple(edge, -1, corners[0].point);
        add_multiple(normals[k], 1, edge);
        for (int j = 1; j < k; j++) {
            const double along = dot(normals[k], normals[j]) / dot(normals[j], normals[j]);
            add_multiple(normals[k], -along, normals[j]);
        }
        add_multiple(gradients[k], 1 / dot(normals[k], normals[k]), normals[k]);
        for (int j = 1; j < k; j++) {
            add_multiple(gradients[j], -dot(gradients[j], edge), gradients[k]);
        }
        measure *= sqrt(dot(normals[k], normals[k])) / k;
    }
    for (int k = 1; k <= dimension; k++) {
        add_multiple(gradients[0], -1, gradients[k]);
    }
    return measure;
}

static void add_simplex(int dimension, const corner *corners, grid_terms terms, afe_triplets *to) {
    double gradients[4][3] = {{0}}, centre[3] = {0};
    const double measure = find_gradients(dimension, corners, gradients);
    const int count = dimension + 1;
    for (int k = 0; k < count; k++) {
        add_multiple(centre, 1.0 / count, corners[k].plain);
    }
    const double diffusion =
        terms.diffusion * (terms.conductivity ? terms.conductivity(centre) : 1);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            const double mass = terms.mass * (1 + (i == j)) / (count * (count + 1));
            const double skew =
                dot(terms.velocity, gradients[j]) - dot(terms.velocity, gradients[i]);
            const double stiffness = diffusion * dot(gradients[i], gradients[j]);
            afe_triplets_add(to, corners[i].row, corners[j].row,
                             measure * (mass + skew / (2 * count) + stiffness));
        }
    }
}

/* A brick has one simplex for each order in which a path can take the axes. */
static void add_brick(grid_shape shape, grid_terms terms, const int32_t *first, afe_triplets *to,
                      grid *made) {
    static const int paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (int path = 0; path < (shape.dimension == 3 ? 6 : shape.dimension); path++) {
        int32_t index[3] = {first[0], first[1], first[2]};
        corner corners[4] = {corner_at(shape, index)};
        for (int k = 0; k < shape.dimension; k++) {
            index[paths[path][k]]++;
            corners[k + 1] = corner_at(shape, index);
        }
        add_simplex(shape.dimension, corners, terms, to);
        for (int k = 0; k <= shape.dimension; k++) {
            for (int axis = 0; axis < made->space; axis++) {
                made->coordinates[corners[k].row * made->space + axis] = corners[k].point[axis];
            }
        }
    }
}

grid grid_assemble(grid_shape shape, grid_terms terms) {
    static const int entries_of_brick[] = {0, 4, 2 * 9, 6 * 16};
    grid made = {.space = shape.space ? shape.space : shape.dimension};
    int32_t size = 1, bricks = 1;
    for (int axis = 0; axis < shape.dimension; axis++) {
        size *= nodes_along(shape, axis);
        bricks *= shape.divisions[axis];
    }
    made.coordinates = afe_allocate((int64_t)size * made.space, sizeof(double));
    assert_non_null(made.coordinates);
    afe_triplets triplets;
    assert_ok(
        afe_triplets_allocate(&triplets, (int64_t)bricks * entries_of_brick[shape.dimension]));
    for (int32_t brick = 0; brick < bricks; brick++) {
        int32_t index[3] = {0}, rest = brick;
        for (int axis = 0; axis < shape.dimension; axis++) {
            index[axis] = rest % shape.divisions[axis];
            rest /= shape.divisions[axis];
        }
        add_brick(shape, terms, index, &triplets, &made);
    }
    assert_ok(afe_csr_from_triplets(size, &triplets, &made.matrix));
    afe_triplets_release(&triplets);
    return made;
}

void grid_release(grid *made) {
    afe_csr_release(&made->matrix);
    afe_free(made->coordinates);
}

static afe_csr repeated(const afe_csr *one, int32_t copies, bool interleaved) {
    const int32_t row_step = interleaved ? copies : 1, copy_step = interleaved ? 1 : one->size;
    afe_triplets triplets;
    assert_ok(afe_triplets_allocate(&triplets, copies * afe_csr_entries(one)));
    for (int32_t first = 0; first < copies * copy_step; first += copy_step) {
        for (int32_t row = 0; row < one->size; row++) {
            for (int64_t k = one->start[row]; k < one->start[row + 1]; k++) {
                afe_triplets_add(&triplets, first + row * row_step,
                                 first + one->column[k] * row_step, one->real[k]);
            }
        }
    }
    afe_csr all;
    assert_ok(afe_csr_from_triplets(copies * one->size, &triplets, &all));
    afe_triplets_release(&triplets);
    return all;
}

sliced sliced_assemble(grid_shape shape, grid_terms terms, int32_t copies, bool interleaved) {
    grid mesh = grid_assemble(shape, terms);
    sliced made = {.csr = repeated(&mesh.matrix, copies, interleaved)};
    grid_release(&mesh);
    const afe_kernels *kernels = NULL;
    afe_csr graph;
    assert_ok(afe_kernels_choose(NULL, &kernels));
    assert_ok(afe_csr_copy(&made.csr, &graph));
    assert_ok(afe_layout_create(&graph, kernels, &made.layout));
    made.values = zeros(made.layout.value_count);
    for (int32_t row = 0; row < made.csr.size; row++) {
        for (int64_t k = made.csr.start[row]; k < made.csr.start[row + 1]; k++) {
            made.values[afe_layout_entry(&made.layout, row, k)] = made.csr.real[k];
        }
    }
    return made;
}

void sliced_release(sliced *matrix) {
    afe_csr_release(&matrix->csr);
    afe_layout_release(&matrix->layout);
}

double *random_vector(const sliced *matrix, uint64_t seed) {
    double *vector = zeros(matrix->layout.stride);
    afe_noise(matrix->csr.size, seed, vector);
    return vector;
}

double islands(const double *point) {
    return (int)(5 * point[0]) % 2 == 1 && (int)(5 * point[1]) % 2 == 1 ? 1e6 : 1;
}

void plain_product(const afe_csr *matrix, const double *x, double *y) {
    for (int32_t row = 0; row < matrix->size; row++) {
        y[row] = 0;
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            y[row] += matrix->real[k] * x[matrix->column[k]];
        }
    }
}

static void turn(double *a, double *b) {
    const double angle = 0.5, old_a = *a;
    *a = cos(angle) * old_a - sin(angle) * *b;
    *b = sin(angle) * old_a + cos(angle) * *b;
}

void squeeze_and_turn_flat(double *point) {
    point[1] *= 1e-4;
    turn(&point[0], &point[1]);
}

void squeeze_and_turn_solid(double *point) {
    squeeze_and_turn_flat(point);
    turn(&point[1], &point[2]);
}

void wrap_round_cylinder(double *point) {
    const double angle = 2 * pi * point[0], radius = 1 + 1e-4 * (pow(1e4, point[1]) - 1);
    point[0] = radius * cos(angle);
    point[1] = radius * sin(angle);
}

void wind_round_torus(double *point) {
    const double round = 2 * pi * point[0], through = 2 * pi * (point[1] + 5 * point[0]);
    point[0] = (2 + cos(through)) * cos(round);
    point[1] = (2 + cos(through)) * sin(round);
    point[2] = sin(through);
}

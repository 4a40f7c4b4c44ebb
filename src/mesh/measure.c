/* The measure of a mesh, and the refusal of cells that have none. */
#include "lib/parallel.h"
#include "src/mesh/build.h"
#include "src/mesh/simplex.h"

#include <float.h>
#include <stdio.h>

/* Sums go by blocks, so they do not depend on the number of threads. */
enum { BLOCK = 2048, LOOK_AHEAD = 8 };

static const double rounding = 4 * DBL_EPSILON;

typedef struct {
    const advfe_mesh *mesh;
    int64_t block_count;
    double *sums;
} measuring;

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
sum_cells(int dimension, int corners, const advfe_mesh *mesh, int64_t begin, int64_t end) {
    double sum = 0;
    for (int64_t cell = begin; cell < end; cell++) {
        const int32_t *ahead = mesh->cells + afe_min(cell + LOOK_AHEAD, end - 1) * corners;
        for (int k = 0; k < corners; k++) { /* The nodes may be in any order. */
            __builtin_prefetch(mesh->coordinates + (int64_t)ahead[k] * dimension);
        }
        sum += sound_measure(dimension, corners, mesh->coordinates, mesh->cells + cell * corners);
    }
    return sum;
}

static double measure_of(const advfe_mesh *mesh, int64_t begin, int64_t end) {
    if (mesh->corners == 4) {
        return sum_cells(3, 4, mesh, begin, end);
    }
    if (mesh->corners == 3) {
        return mesh->dimension == 2 ? sum_cells(2, 3, mesh, begin, end)
                                    : sum_cells(3, 3, mesh, begin, end);
    }
    return sum_cells(mesh->dimension, 2, mesh, begin, end);
}

static void measure_blocks(afe_team team, void *context) {
    const measuring *job = context;
    const afe_range range = afe_share(team, job->block_count);
    for (int64_t block = range.begin; block < range.end; block++) {
        job->sums[block] = measure_of(job->mesh, block * BLOCK,
                                      afe_min((block + 1) * BLOCK, job->mesh->cell_count));
    }
}

/* A cell that is sound once scaled to unit size is not flat: its measure is out of range. */
static bool is_flat(const advfe_mesh *mesh, const int32_t *nodes, double *largest) {
    double points[12] = {0};
    int32_t local[4] = {0, 1, 2, 3};
    const int values = mesh->corners * mesh->dimension;
    *largest = 0;
    for (int k = 0; k < values; k++) {
        const int64_t node = nodes[k / mesh->dimension];
        points[k] = mesh->coordinates[node * mesh->dimension + k % mesh->dimension];
        *largest = fmax(*largest, fabs(points[k]));
    }
    int exponent = 0;
    (void)frexp(*largest, &exponent);
    for (int k = 0; k < values; k++) {
        points[k] = ldexp(points[k], -exponent);
    }
    const advfe_mesh scaled = {.dimension = mesh->dimension,
                               .corners = mesh->corners,
                               .coordinates = points,
                               .cells = local};
    return isnan(measure_of(&scaled, 0, 1));
}

static advfe_status refuse_cell(const advfe_mesh *mesh, int32_t cell) {
    const int32_t *nodes = mesh->cells + (int64_t)cell * mesh->corners;
    char name[160];
    int length = mesh->node_tags ? snprintf(name, sizeof name, "the cell with nodes")
                                 : snprintf(name, sizeof name, "cells: cell %d with nodes",
                                            cell + mesh->index_base);
    for (int k = 0; k < mesh->corners; k++) {
        const int64_t number =
            mesh->node_tags ? mesh->node_tags[nodes[k]] : nodes[k] + mesh->index_base;
        length += snprintf(name + length, sizeof name - (size_t)length, "%s %lld", k ? "," : "",
                           (long long)number);
    }
    double largest = 0;
    if (is_flat(mesh, nodes, &largest)) {
        return AFE_FAIL(ADVFE_ERROR_MESH,
                        "%s is flat: its height is 0 within the rounding of coordinates as large "
                        "as %g; remove the cell, or move its nodes apart",
                        name, largest);
    }
    return AFE_FAIL(ADVFE_ERROR_MESH,
                    "%s is too %s: with coordinates of size %g its measure %s; use another unit "
                    "of length",
                    name, largest > 1 ? "large" : "small", largest,
                    largest > 1 ? "overflows" : "underflows");
}

advfe_status afe_mesh_measure_cells(advfe_mesh *mesh, int32_t *culprit) {
    measuring job = {mesh, (mesh->cell_count + BLOCK - 1) / BLOCK, NULL};
    if (!AFE_NEW(job.sums, job.block_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_parallel((int64_t)mesh->cell_count * 16, measure_blocks, &job);
    mesh->measure = 0;
    for (int64_t block = 0; block < job.block_count; block++) {
        mesh->measure += job.sums[block];
    }
    afe_free(job.sums);
    if (isfinite(mesh->measure)) {
        return ADVFE_OK;
    }
    for (*culprit = 0; *culprit < mesh->cell_count; ++*culprit) {
        if (isnan(measure_of(mesh, *culprit, *culprit + 1))) {
            return refuse_cell(mesh, *culprit);
        }
    }
    *culprit = 0;
    return AFE_FAIL(ADVFE_ERROR_MESH,
                    "the total measure of the cells overflows; use another unit of length");
}

#include "tests/support/meshes.h"

#include <math.h>
#include <string.h>

advfe_mesh *mesh_from_arrays(mesh_arrays arrays) {
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_create(arrays.dimension, arrays.node_count, arrays.coordinates,
                                arrays.nodes_per_cell, arrays.cell_count, arrays.cells, 0, &mesh));
    return own_mesh(mesh);
}

mesh_arrays arrays_of_mesh(const advfe_mesh *mesh) {
    mesh_arrays arrays = {.dimension = advfe_mesh_dimension(mesh),
                          .node_count = advfe_mesh_node_count(mesh),
                          .nodes_per_cell = advfe_mesh_nodes_per_cell(mesh),
                          .cell_count = advfe_mesh_cell_count(mesh)};
    const int32_t corners = arrays.cell_count * arrays.nodes_per_cell;
    arrays.coordinates =
        copy_of(advfe_mesh_coordinates(mesh), arrays.node_count * arrays.dimension);
    arrays.cells = owned_memory(corners, sizeof(int32_t));
    memcpy(arrays.cells, advfe_mesh_cells(mesh), (size_t)corners * sizeof(int32_t));
    return arrays;
}

advfe_mesh *unit_box(int dimension, int32_t divisions, unsigned periodic_axes) {
    const int32_t each[] = {divisions, divisions, divisions};
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_create_box(dimension, each, NULL, NULL, periodic_axes, &mesh));
    return own_mesh(mesh);
}

mesh_arrays distorted_box(int dimension, int32_t divisions, double amount, generator *random) {
    const mesh_arrays arrays = arrays_of_mesh(unit_box(dimension, divisions, 0));
    for (int32_t i = 0; i < arrays.node_count * dimension; i++) {
        if (fabs(arrays.coordinates[i] - 0.5) < 0.5 - 0.5 / divisions) {
            arrays.coordinates[i] += random_between(random, -amount, amount) / divisions;
        }
    }
    return arrays;
}

int32_t *shuffle_mesh(mesh_arrays *arrays, generator *random) {
    const int dimension = arrays->dimension, corners = arrays->nodes_per_cell;
    int32_t *new_node = random_permutation(random, arrays->node_count);
    const int32_t *new_cell = random_permutation(random, arrays->cell_count);
    double *coordinates = zeros(arrays->node_count * dimension);
    int32_t *cells = owned_memory(arrays->cell_count * corners, sizeof *cells);
    for (int32_t i = 0; i < arrays->node_count * dimension; i++) {
        coordinates[new_node[i / dimension] * dimension + i % dimension] = arrays->coordinates[i];
    }
    for (int32_t cell = 0; cell < arrays->cell_count; cell++) {
        int32_t *nodes = cells + new_cell[cell] * corners;
        for (int corner = 0; corner < corners; corner++) {
            const int32_t other = random_below(random, corner + 1);
            nodes[corner] = nodes[other];
            nodes[other] = new_node[arrays->cells[cell * corners + corner]];
        }
    }
    arrays->coordinates = coordinates;
    arrays->cells = cells;
    return new_node;
}

advfe_mesh *irregular_box(int dimension, int32_t divisions, generator *random) {
    mesh_arrays arrays = distorted_box(dimension, divisions, 0.45 / dimension, random);
    shuffle_mesh(&arrays, random);
    return mesh_from_arrays(arrays);
}

mesh_arrays bent(mesh_arrays flat) {
    mesh_arrays arrays = flat;
    arrays.dimension++;
    arrays.coordinates = zeros(arrays.node_count * arrays.dimension);
    for (int32_t node = 0; node < arrays.node_count; node++) {
        double *point = arrays.coordinates + node * arrays.dimension;
        for (int axis = 0; axis < flat.dimension; axis++) {
            point[axis] = flat.coordinates[node * flat.dimension + axis];
            point[flat.dimension] += 0.3 * sin((2 + axis) * point[axis]);
        }
    }
    return arrays;
}

/* Meshes to test on. Everything returned is owned: see owned.h. */
#ifndef TESTS_MESHES_H
#define TESTS_MESHES_H

#include "tests/support/owned.h"
#include "tests/support/random.h"

/* The arguments of advfe_mesh_create(), from 0, for a test to alter. */
typedef struct {
    int dimension;
    int32_t node_count;
    double *coordinates;
    int nodes_per_cell;
    int32_t cell_count;
    int32_t *cells;
} mesh_arrays;

advfe_mesh *mesh_from_arrays(mesh_arrays arrays);
mesh_arrays arrays_of_mesh(const advfe_mesh *mesh);

/* The unit box, with as many divisions along each axis. */
advfe_mesh *unit_box(int dimension, int32_t divisions, unsigned periodic_axes);

/* The unit box with each coordinate moved by up to `amount` of a division. Nodes on a side stay on
 * it. No cell folds for an amount below 1/(2 × dimension). */
mesh_arrays distorted_box(int dimension, int32_t divisions, double amount, generator *random);

/* Reorders the nodes, the cells and the corners of each cell. Returns each node's new number. */
int32_t *shuffle_mesh(mesh_arrays *arrays, generator *random);

/* A distorted, shuffled unit box, without labels. */
advfe_mesh *irregular_box(int dimension, int32_t divisions, generator *random);

/* The same cells with one more coordinate, bent into a curve or a surface. */
mesh_arrays bent(mesh_arrays flat);

#endif

/* Meshes from arrays and boxes, their labels and periodic nodes, and what they refuse. */
#include "tests/support/meshes.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double square[] = {0, 0, 1, 0, 1, 1, 0, 1};
static const int32_t halves[] = {0, 1, 2, 0, 3, 2};
static const int32_t in_order[] = {0, 1, 2, 3};

/* A failure must also set the handle to NULL. */
static advfe_status try_mesh(int dimension, int32_t nodes, const double *coordinates, int corners,
                             int32_t cell_count, const int32_t *cells, int base) {
    advfe_mesh *mesh = owned_memory(1, 1);
    const advfe_status status =
        advfe_mesh_create(dimension, nodes, coordinates, corners, cell_count, cells, base, &mesh);
    assert_int_equal(mesh != NULL, status == ADVFE_OK);
    advfe_mesh_free(mesh);
    return status;
}

static advfe_status try_cell(int dimension, int corners, const double *coordinates) {
    return try_mesh(dimension, corners, coordinates, corners, 1, in_order, 0);
}

static advfe_status try_box(int dimension, const int32_t *divisions, const double *lower,
                            const double *upper, unsigned periodic) {
    advfe_mesh *mesh = owned_memory(1, 1);
    const advfe_status status =
        advfe_mesh_create_box(dimension, divisions, lower, upper, periodic, &mesh);
    assert_int_equal(mesh != NULL, status == ADVFE_OK);
    advfe_mesh_free(mesh);
    return status;
}

static void arrays_are_copied_in_either_base(void **state) {
    (void)state;
    for (int base = 0; base <= 1; base++) {
        double *points = copy_of(square, 8);
        int32_t cells[6];
        for (int k = 0; k < 6; k++) {
            cells[k] = halves[k] + base;
        }
        advfe_mesh *mesh = NULL;
        assert_ok(advfe_mesh_create(2, 4, points, 3, 2, cells, base, &mesh));
        own_mesh(mesh);
        points[2] = cells[1] = 7;
        assert_int_equal(advfe_mesh_dimension(mesh), 2);
        assert_int_equal(advfe_mesh_node_count(mesh), 4);
        assert_int_equal(advfe_mesh_cell_count(mesh), 2);
        assert_int_equal(advfe_mesh_nodes_per_cell(mesh), 3);
        assert_memory_equal(advfe_mesh_coordinates(mesh), square, sizeof square);
        assert_memory_equal(advfe_mesh_cells(mesh), halves, sizeof halves);
        assert_near(advfe_mesh_measure(mesh), 1, 0);
        assert_null(advfe_mesh_masters(mesh));
        assert_null(advfe_mesh_node_tags(mesh));
    }
}

static void shuffled_boxes_keep_their_measure(void **state) {
    (void)state;
    generator random = {3};
    for (int dimension = 1; dimension <= 3; dimension++) {
        assert_near(advfe_mesh_measure(irregular_box(dimension, 12, &random)), 1, 1e-13);
    }
}

static void a_box_runs_x_fastest_and_cuts_upwards(void **state) {
    (void)state;
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_create_box(2, (int32_t[]){2, 1}, (double[]){-1, 0.1}, (double[]){3, 0.3},
                                    0, &mesh));
    own_mesh(mesh);
    const double points[] = {-1, 0.1, 1, 0.1, 3, 0.1, -1, 0.3, 1, 0.3, 3, 0.3};
    const int32_t cells[] = {0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4};
    assert_memory_equal(advfe_mesh_coordinates(mesh), points, sizeof points);
    assert_memory_equal(advfe_mesh_cells(mesh), cells, sizeof cells);
    assert_relative(advfe_mesh_measure(mesh), 0.8, 1e-15);
    assert_int_equal(advfe_mesh_label_count(mesh), 4);
    assert_string_equal(advfe_mesh_label_name(mesh, 4), "ymax");
}

static void a_cube_has_six_positive_tetrahedra(void **state) {
    (void)state;
    const advfe_mesh *mesh = unit_box(3, 1, 0);
    assert_int_equal(advfe_mesh_cell_count(mesh), 6);
    for (const int32_t *cell = advfe_mesh_cells(mesh); cell < advfe_mesh_cells(mesh) + 24;
         cell += 4) {
        assert_int_equal(cell[0], 0);
        const double *a = advfe_mesh_coordinates(mesh) + 3 * cell[1];
        const double *b = advfe_mesh_coordinates(mesh) + 3 * cell[2];
        const double *c = advfe_mesh_coordinates(mesh) + 3 * cell[3];
        double determinant = 0;
        for (int k = 0; k < 3; k++) {
            determinant +=
                a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]);
        }
        assert_near(determinant, 1, 0);
    }
}

static void bad_arguments_are_named(void **state) {
    (void)state;
    const advfe_status bad = ADVFE_ERROR_ARGUMENT;
    assert_fails(advfe_mesh_create(2, 4, square, 3, 2, halves, 0, NULL), bad, "mesh is NULL");
    assert_fails(try_mesh(2, 4, NULL, 3, 2, halves, 0), bad, "coordinates is NULL");
    assert_fails(try_mesh(2, 4, square, 3, 2, NULL, 0), bad, "cells is NULL");
    assert_fails(try_mesh(4, 4, square, 3, 2, halves, 0), bad, "dimension is 4");
    assert_fails(try_mesh(2, 4, square, 4, 1, halves, 0), bad, "nodes_per_cell is 4");
    assert_fails(try_mesh(2, 4, square, 1, 1, halves, 0), bad, "nodes_per_cell is 1");
    assert_fails(try_mesh(2, -4, square, 3, 2, halves, 0), bad, "node_count is -4");
    assert_fails(try_mesh(2, 4, square, 3, 0, halves, 0), bad, "cell_count is 0");
    assert_fails(try_mesh(2, 4, square, 3, 2, halves, 2), bad, "index_base is 2");
    assert_fails(try_box(2, NULL, NULL, NULL, 0), bad, "divisions is NULL");
    assert_fails(try_box(2, (int32_t[]){1, 0}, NULL, NULL, 0), bad, "along y is 0");
    assert_fails(try_box(2, (int32_t[]){1, 1}, NULL, NULL, 4), bad, "periodic_axes is 4");
    assert_fails(try_box(1, (int32_t[]){1}, (double[]){2}, NULL, 0), bad, "lower is 2");
    assert_fails(try_box(1, (int32_t[]){1}, NULL, (double[]){NAN}, 0), bad, "upper is nan");
    assert_fails(try_box(1, (int32_t[]){1}, NULL, (double[]){INFINITY}, 0), bad, "upper is inf");
}

static void sizes_are_refused_before_the_arrays_are_read(void **state) {
    (void)state;
    const advfe_status limit = ADVFE_ERROR_LIMIT;
    assert_fails(try_mesh(2, ADVFE_MAX_NODES + 1, square, 3, 2, halves, 0), limit, "250000001");
    assert_fails(try_mesh(2, 4, square, 3, INT32_MAX, halves, 0), limit, "cell_count");
    assert_fails(try_box(3, (int32_t[]){INT32_MAX, INT32_MAX, INT32_MAX}, NULL, NULL, 0), limit,
                 "divisions");
    assert_fails(try_box(3, (int32_t[]){500, 500, 500}, NULL, NULL, 0), limit, "750000000 cells");
}

static void bad_nodes_are_named_in_the_callers_base(void **state) {
    (void)state;
    const advfe_status bad = ADVFE_ERROR_MESH;
    assert_fails(try_mesh(2, 4, square, 3, 2, halves, 1), bad, "cell 1 has node 0");
    assert_fails(try_mesh(2, 3, square, 3, 2, halves, 0), bad, "cell 1 has node 3");
    assert_fails(try_mesh(2, 4, square, 3, 1, (int32_t[]){1, 2, INT32_MIN}, 1), bad, "-2147483648");
    assert_fails(try_mesh(2, 4, square, 3, 2, (int32_t[]){1, 2, 3, 1, 4, 4}, 1), bad,
                 "cell 2 with nodes 1, 4, 4 is flat");
    assert_fails(try_cell(2, 3, (double[]){0, 0, 1, NAN, 0, 1}), bad, "y of node 1 is nan");
    assert_fails(try_cell(1, 2, (double[]){-INFINITY, 0}), bad, "x of node 0 is -inf");
}

/* Points that are in line, or in one plane, until they are rounded. */
static void rounding_does_not_hide_a_flat_cell(void **state) {
    (void)state;
    generator random = {5};
    for (int trial = 0; trial < 4000; trial++) {
        const int dimension = 2 + trial % 2;
        const int corners = dimension == 3 ? 3 + trial / 2 % 2 : 3;
        const double scale = pow(10, random_between(&random, -6, 7));
        const double shift = trial % 3 == 0 ? 0 : pow(10, random_between(&random, -2, 5));
        const double width = corners == 4 ? pow(10, random_between(&random, -18, 0)) : 0;
        const double *basis = random_values(&random, 9);
        double points[12];
        for (int k = 0; k < corners; k++) {
            const long double s = random_between(&random, -1, 1);
            const long double t = width * random_between(&random, -1, 1);
            for (int a = 0; a < dimension; a++) {
                points[k * dimension + a] =
                    (double)(scale * (shift * basis[a] + s * basis[3 + a] + t * basis[6 + a]));
            }
        }
        assert_fails(try_cell(dimension, corners, points), ADVFE_ERROR_MESH, "is flat");
    }
}

static void thin_and_tiny_cells_are_sound(void **state) {
    (void)state;
    for (int power = -40; power <= 40; power++) {
        const double s = pow(10, power);
        assert_ok(try_cell(1, 2, (double[]){s, s * (1 + 1e-13)}));
        assert_ok(try_cell(2, 3, (double[]){0, 0, s, s, s / 2, s / 2 * (1 + 1e-13)}));
        assert_ok(try_cell(3, 4, (double[]){0, 0, 0, s, 0, 0, 0, s * 1e-12, 0, 0, 0, s * 1e-12}));
    }
    assert_ok(try_cell(2, 3, (double[]){7e6, 7e6, 7e6 + 1e-6, 7e6, 7e6, 7e6 + 1e-6}));
    assert_ok(try_mesh(1, 3, (double[]){0, 1e-30, 1e7}, 2, 2, (int32_t[]){0, 1, 1, 2}, 0));
    assert_fails(try_cell(1, 2, (double[]){1, 1 + DBL_EPSILON}), ADVFE_ERROR_MESH, "is flat");
}

static void measures_out_of_range_are_refused(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        const int32_t one[] = {1, 1, 1};
        assert_fails(try_box(dimension, one, NULL, (double[]){1e200, 1e200, 1e200}, 0),
                     ADVFE_ERROR_MESH, "overflows");
        assert_fails(try_box(dimension, one, NULL, (double[]){1e-200, 1e-200, 1e-200}, 0),
                     ADVFE_ERROR_MESH, "underflows");
    }
}

/* The x and y pairs of a 3 × 3 grid in any order, in one call or two, from 1. */
static void chains_end_at_the_node_that_is_no_image(void **state) {
    (void)state;
    const int32_t pairs[6][2] = {{3, 1}, {6, 4}, {9, 7}, {7, 1}, {8, 2}, {9, 3}};
    const int32_t expected[] = {0, 1, 0, 3, 4, 3, 0, 1, 0};
    assert_memory_equal(advfe_mesh_masters(unit_box(2, 2, 3)), expected, sizeof expected);
    generator random = {9};
    for (int trial = 0; trial < 200; trial++) {
        const int32_t *order = random_permutation(&random, 6);
        int32_t images[6];
        int32_t masters[6];
        for (int k = 0; k < 6; k++) {
            images[k] = pairs[order[k]][0];
            masters[k] = pairs[order[k]][1];
        }
        advfe_mesh *mesh = unit_box(2, 2, 0);
        assert_ok(advfe_mesh_add_periodic(mesh, 6, images, masters, 1));
        assert_memory_equal(advfe_mesh_masters(mesh), expected, sizeof expected);
    }
    advfe_mesh *mesh = unit_box(2, 2, 1);
    const int32_t *held = advfe_mesh_masters(mesh);
    assert_ok(advfe_mesh_add_periodic(mesh, 3, (int32_t[]){6, 7, 8}, (int32_t[]){0, 1, 2}, 0));
    assert_memory_equal(held, expected, sizeof expected);
}

static void odd_pairs_are_harmless_and_bad_ones_change_nothing(void **state) {
    (void)state;
    advfe_mesh *mesh = unit_box(1, 3, 0);
    assert_ok(advfe_mesh_add_periodic(mesh, 0, NULL, NULL, 0));
    assert_ok(advfe_mesh_add_periodic(mesh, 1, in_order, in_order, 0));
    assert_fails(advfe_mesh_add_periodic(mesh, 2, (int32_t[]){3, 1}, (int32_t[]){0, 4}, 0),
                 ADVFE_ERROR_MESH, "masters: pair 1 has node 4");
    assert_fails(advfe_mesh_add_periodic(mesh, -1, in_order, in_order, 0), ADVFE_ERROR_ARGUMENT,
                 "pair_count is -1");
    assert_null(advfe_mesh_masters(mesh));
    assert_ok(advfe_mesh_add_periodic(mesh, 2, (int32_t[]){3, 0}, (int32_t[]){0, 3}, 0));
    const int32_t *masters = advfe_mesh_masters(mesh);
    assert_int_equal(masters[0], masters[3]);
    assert_int_equal(masters[masters[0]], masters[0]);
}

static void labels_grow_and_are_found_by_name(void **state) {
    (void)state;
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_create(2, 4, square, 3, 2, halves, 0, &mesh));
    own_mesh(mesh);
    assert_ok(advfe_mesh_add_label(mesh, 30, "inlet", 2, (int32_t[]){4, 1, 1, 4}, 1));
    assert_ok(advfe_mesh_add_label(mesh, 7, NULL, 1, (int32_t[]){0, 3}, 0));
    assert_ok(advfe_mesh_add_label(mesh, 30, NULL, 1, (int32_t[]){1, 0}, 0));
    assert_fails(advfe_mesh_add_label(mesh, 30, "other", 2, (int32_t[]){1, 2, 3, 1}, 0),
                 ADVFE_ERROR_MESH, "facet 1 with nodes 3, 1 is not a facet");
    assert_fails(advfe_mesh_add_label(mesh, 9, NULL, 1, (int32_t[]){0, 4}, 0), ADVFE_ERROR_MESH,
                 "facet 0 has node 4");
    assert_fails(advfe_mesh_add_label(mesh, 0, NULL, 0, NULL, 0), ADVFE_ERROR_ARGUMENT,
                 "label is 0");

    assert_int_equal(advfe_mesh_label_count(mesh), 2);
    assert_int_equal(advfe_mesh_label(mesh, 0), 7);
    assert_int_equal(advfe_mesh_label(mesh, 1), 30);
    assert_int_equal(advfe_mesh_label(mesh, 2), 0);
    assert_string_equal(advfe_mesh_label_name(mesh, 7), "");
    assert_null(advfe_mesh_label_name(mesh, 9));
    int label = 0;
    assert_ok(advfe_mesh_find_label(mesh, "inlet", &label));
    assert_int_equal(label, 30);
    assert_fails(advfe_mesh_find_label(mesh, "Inlet", &label), ADVFE_ERROR_ARGUMENT,
                 "has \"inlet\"");
    int32_t facets[4];
    assert_int_equal(advfe_mesh_label_facet_count(mesh, 30), 2);
    assert_ok(advfe_mesh_label_facets(mesh, 30, facets, 1));
    assert_memory_equal(facets, ((int32_t[]){1, 2, 1, 4}), sizeof facets);
    assert_fails(advfe_mesh_label_facets(mesh, 9, facets, 0), ADVFE_ERROR_ARGUMENT, "no label 9");
}

static void a_mesh_in_use_is_fixed(void **state) {
    (void)state;
    advfe_mesh *mesh = unit_box(1, 3, 0);
    advfe_operators *operators = NULL;
    assert_ok(advfe_operators_create(mesh, &operators));
    assert_fails(advfe_mesh_add_label(mesh, 5, NULL, 1, in_order, 0), ADVFE_ERROR_ARGUMENT,
                 "in use");
    assert_fails(advfe_mesh_add_periodic(mesh, 1, in_order + 3, in_order, 0), ADVFE_ERROR_ARGUMENT,
                 "in use");
    advfe_operators_free(operators);
    assert_ok(advfe_mesh_add_periodic(mesh, 1, in_order + 3, in_order, 0));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(arrays_are_copied_in_either_base),
        owning_test(shuffled_boxes_keep_their_measure),
        owning_test(a_box_runs_x_fastest_and_cuts_upwards),
        owning_test(a_cube_has_six_positive_tetrahedra),
        owning_test(bad_arguments_are_named),
        owning_test(sizes_are_refused_before_the_arrays_are_read),
        owning_test(bad_nodes_are_named_in_the_callers_base),
        owning_test(rounding_does_not_hide_a_flat_cell),
        owning_test(thin_and_tiny_cells_are_sound),
        owning_test(measures_out_of_range_are_refused),
        owning_test(chains_end_at_the_node_that_is_no_image),
        owning_test(odd_pairs_are_harmless_and_bad_ones_change_nothing),
        owning_test(labels_grow_and_are_found_by_name),
        owning_test(a_mesh_in_use_is_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The boundary of a mesh, against closed forms and a search by brute force. */
#include "lib/memory.h"
#include "src/mesh/mesh.h"
#include "tests/support/check.h"

#include <math.h>
#include <stdlib.h>

static int64_t count_boundary(const advfe_mesh *mesh) {
    int64_t count = -1;
    afe_facet *facets = NULL;
    assert_ok(afe_mesh_find_boundary(mesh, &count, &facets));
    afe_free(facets);
    return count;
}

/* Each facet lies on the side whose label it carries, and on no other. */
static void check_sides(const advfe_mesh *mesh, int64_t count, const afe_facet *facets,
                        int64_t on_side[6]) {
    const int dimension = mesh->dimension;
    for (int64_t k = 0; k < count; k++) {
        for (int side = 0; side < 2 * dimension; side++) {
            bool lies = true;
            for (int corner = 0; corner <= dimension; corner++) {
                const int32_t node = mesh->cells[facets[k].cell * (dimension + 1) + corner];
                lies &= corner == facets[k].side ||
                        mesh->coordinates[node * dimension + side / 2] == side % 2;
            }
            assert_int_equal(afe_mesh_facet_has_label(mesh, facets[k], side + 1), lies);
            on_side[side] += lies;
        }
        assert_false(afe_mesh_facet_has_label(mesh, facets[k], 7));
    }
}

static void check_box(int dimension, const int32_t divisions[3], unsigned periodic) {
    advfe_mesh *mesh = NULL;
    int64_t count = 0;
    afe_facet *facets = NULL;
    assert_ok(advfe_mesh_create_box(dimension, divisions, NULL, NULL, periodic, &mesh));
    assert_ok(afe_mesh_find_boundary(mesh, &count, &facets));
    int64_t on_side[6] = {0};
    check_sides(mesh, count, facets, on_side);
    for (int side = 0; side < 2 * dimension; side++) {
        int64_t expected = dimension == 3 ? 2 : 1;
        for (int axis = 0; axis < dimension; axis++) {
            expected *= axis == side / 2 ? 1 : divisions[axis];
        }
        assert_int_equal(on_side[side], periodic >> side / 2 & 1 ? 0 : expected);
        count -= on_side[side];
    }
    assert_int_equal(count, 0);
    afe_free(facets);
    advfe_mesh_free(mesh);
}

static void boxes_lose_their_periodic_sides(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        for (unsigned periodic = 0; periodic < 1U << dimension; periodic++) {
            for (int k = 0; k < 27; k++) {
                check_box(dimension, (int32_t[]){1 + k % 3, 1 + k / 3 % 3, 1 + k / 9}, periodic);
            }
        }
    }
    check_box(3, (int32_t[]){20, 17, 23}, 2);
}

static bool shares_facet(const int32_t *cell, int corner, const int32_t *other) {
    int shared = 0;
    for (int k = 0; k < 16; k++) {
        shared += k / 4 != corner && cell[k / 4] == other[k % 4];
    }
    return shared == 3;
}

/* Random tetrahedra on few nodes: facets with one, two or many cells, and very busy nodes. */
static void random_cells_agree_with_brute_force(void **state) {
    (void)state;
    enum { NODES = 24, CELLS = 700 };
    double points[NODES][3];
    int32_t cells[CELLS][4];
    for (int k = 0; k < NODES; k++) { /* No four points of the moment curve lie in a plane. */
        points[k][0] = k;
        points[k][1] = k * k;
        points[k][2] = k * k * k;
    }
    unsigned short seed[3] = {1, 2, 3};
    for (int cell = 0; cell < CELLS; cell++) {
        const int turn = (int)(nrand48(seed) % 4);
        for (int k = 0; k < 4; k++) {
            cells[cell][(k + turn) % 4] = (int32_t)(nrand48(seed) % (NODES / 4)) * 4 + k;
        }
    }
    advfe_mesh *mesh = NULL;
    int64_t count = 0;
    afe_facet *facets = NULL;
    assert_ok(advfe_mesh_create(3, NODES, points[0], 4, CELLS, cells[0], 0, &mesh));
    assert_ok(afe_mesh_find_boundary(mesh, &count, &facets));
    int64_t seen = 0;
    for (int k = 0; k < 4 * CELLS; k++) {
        int owners = 0;
        for (int other = 0; other < CELLS; other++) {
            owners += shares_facet(cells[k / 4], k % 4, cells[other]);
        }
        if (owners == 1) {
            assert_true(seen < count);
            assert_int_equal(facets[seen].cell, k / 4);
            assert_int_equal(facets[seen++].side, k % 4);
        }
    }
    assert_true(seen > 0);
    assert_int_equal(count, seen);
    afe_free(facets);
    advfe_mesh_free(mesh);
}

static void a_fan_has_only_its_rim(void **state) {
    (void)state;
    enum { BLADES = 200000 };
    static double points[BLADES + 1][2];
    static int32_t cells[BLADES][3];
    for (int k = 0; k < BLADES; k++) {
        points[k + 1][0] = cos(2 * M_PI * k / BLADES);
        points[k + 1][1] = sin(2 * M_PI * k / BLADES);
        cells[k][1] = k + 1;
        cells[k][2] = (k + 1) % BLADES + 1;
    }
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_create(2, BLADES + 1, points[0], 3, BLADES, cells[0], 0, &mesh));
    assert_int_equal(count_boundary(mesh), BLADES);
    advfe_mesh_free(mesh);
}

static void a_closed_surface_has_none(void **state) {
    (void)state;
    const double points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    const int32_t cells[] = {0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3};
    for (int32_t faces = 3; faces <= 4; faces++) {
        advfe_mesh *mesh = NULL;
        assert_ok(advfe_mesh_create(3, 4, points, 3, faces, cells, 0, &mesh));
        assert_int_equal(count_boundary(mesh), faces == 4 ? 0 : 3);
        advfe_mesh_free(mesh);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_lose_their_periodic_sides),
        cmocka_unit_test(random_cells_agree_with_brute_force),
        cmocka_unit_test(a_fan_has_only_its_rim),
        cmocka_unit_test(a_closed_surface_has_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* src/space and the boundary finder with a row that the library does not have: squares of nine
 * nodes, which couple along grid lines alone and have diagonal facets. This file stands in for
 * src/element/element.c. Its "integrals" are whole numbers that tell where each one went. */
#include "src/mesh/build.h"
#include "src/space/assembly.h"
#include "src/space/boundary.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

enum { ACROSS = 3, UP = 2, ROW = 2 * ACROSS + 1, NODES = ROW * (2 * UP + 1), WIDTH = 5 };

/* The place of each node in a cell's grid, as x + 3y. The corners come first. */
static const int grid_of[9] = {0, 2, 8, 6, 1, 5, 7, 3, 4};

static const afe_shape square = {.dimension = 2,
                                 .corners = 4,
                                 .facet_count = 4,
                                 .facet_corners = 2,
                                 .facet = {{0, 1}, {1, 2}, {2, 3}, {3, 0}}};

static int coupled(const afe_element *element, int node, int k) {
    const int own = grid_of[node];
    for (int other = 0; other < element->nodes; other++) {
        const bool in_line = grid_of[other] % 3 == own % 3 || grid_of[other] / 3 == own / 3;
        if (in_line && k-- == 0) {
            return other;
        }
    }
    return -1;
}

static int facet_node(const afe_element *element, int side, int k) {
    return k < 2 ? element->shape->facet[side][k] : 4 + side;
}

static double name_at(const afe_integral *integral, int64_t cell, int node) {
    const double *x = integral->cells.coordinates + 2 * integral->cells.nodes[cell * 9 + node];
    return x[0] + ROW * x[1];
}

static void integrate(const afe_element *element, const afe_integral *integral, afe_range cells,
                      double *values) {
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        for (int entry = 0; entry < 9 * WIDTH; entry++) {
            const int i = entry / WIDTH, j = coupled(element, i, entry % WIDTH);
            values[entry * element->batch + cell - cells.begin] =
                1 + NODES * name_at(integral, cell, i) + name_at(integral, cell, j);
        }
    }
}

static void integrate_facet(const afe_element *element, const afe_integral *integral, int64_t cell,
                            int side, double *out, double *in) {
    for (int k = 0; k < 3; k++) {
        out[k] = 1 + name_at(integral, cell, facet_node(element, side, k));
        in[k] = 1;
    }
}

static const afe_element row = {.shape = &square,
                                .dimension = 2,
                                .nodes = 9,
                                .width = WIDTH,
                                .coupled = coupled,
                                .facet_count = 4,
                                .facet_nodes = 3,
                                .facet_width = 1,
                                .facet_node = facet_node,
                                .batch = 4,
                                .integrate = integrate,
                                .integrate_facet = integrate_facet};

const afe_element *afe_element_of_mesh(const advfe_mesh *mesh) {
    return mesh->shape == &square ? &row : NULL;
}

const afe_element *afe_element_of_id(int id) {
    return id == row.id ? &row : NULL;
}

static afe_space make_space(void) {
    advfe_mesh *mesh = NULL;
    assert_ok(afe_mesh_allocate(2, &square, NODES, ACROSS * UP, &mesh));
    afe_free(mesh->cells);
    mesh->nodes_per_cell = 9;
    assert_true(AFE_NEW(mesh->cells, 9 * ACROSS * UP));
    for (int node = 0; node < NODES; node++) {
        const div_t place = div(node, ROW);
        mesh->coordinates[2 * node] = place.rem;
        mesh->coordinates[2 * node + 1] = place.quot;
    }
    for (int k = 0; k < 9 * ACROSS * UP; k++) {
        const int cell = k / 9, grid = grid_of[k % 9];
        mesh->cells[k] = 2 * (cell % ACROSS) + grid % 3 + ROW * (2 * (cell / ACROSS) + grid / 3);
    }
    afe_space space;
    assert_ok(afe_space_create(mesh, &space));
    advfe_mesh_free(mesh);
    return space;
}

/* Along one axis of so many cells, the number that hold both places. */
static int cells_holding(int cells, int a, int b) {
    int count = 0;
    for (int low = 0; low < 2 * cells; low += 2) {
        count += a >= low && a <= low + 2 && b >= low && b <= low + 2;
    }
    return count;
}

static void entries_lie_on_grid_lines(void **state) {
    (void)state;
    afe_space space = make_space();
    double *values = NULL;
    assert_true(AFE_NEW(values, space.layout.value_count));
    afe_assemble(&space, (afe_integrand){0}, values);
    int64_t entries = 0;
    for (int k = 0; k < NODES * NODES; k++) {
        const int i = k / NODES, j = k % NODES;
        const int cells =
            cells_holding(ACROSS, i % ROW, j % ROW) * cells_holding(UP, i / ROW, j / ROW);
        if (cells > 0 && (i % ROW == j % ROW || i / ROW == j / ROW)) {
            const int64_t place =
                afe_layout_find(&space.layout, space.row_of_node[i], space.row_of_node[j]);
            assert_near(values[place], cells * (1 + k), 0);
            entries++;
        }
    }
    assert_int_equal(space.layout.graph.start[NODES], entries);
    afe_free(values);
    afe_space_release(&space);
}

static void facets_are_diagonal(void **state) {
    (void)state;
    afe_space space = make_space();
    bool chosen[2 * (ACROSS + UP)];
    assert_int_equal(space.facet_count, sizeof chosen);
    memset(chosen, true, sizeof chosen);
    afe_boundary_blocks blocks = {0};
    double out[NODES] = {0}, in[NODES] = {0};
    assert_ok(afe_boundary_integrate(&space, (afe_integrand){0}, chosen, &blocks));
    for (int64_t index = 0; index < blocks.count; index++) {
        const afe_facet_block block = afe_boundary_block(&space, &blocks, index);
        assert_int_equal(block.width, 1);
        for (int i = 0; i < block.size; i++) {
            out[block.rows[i]] += block.out[i];
            in[block.rows[i]] += block.in[i];
        }
    }
    for (int node = 0; node < NODES; node++) {
        const int x = node % ROW, y = node / ROW, own = space.row_of_node[node];
        const int facets = (x % (2 * ACROSS) == 0) * cells_holding(UP, y, y) +
                           (y % (2 * UP) == 0) * cells_holding(ACROSS, x, x);
        assert_near(out[own], facets * (1 + node), 0);
        assert_near(in[own], facets, 0);
    }
    afe_boundary_release(&blocks);
    afe_space_release(&space);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_lie_on_grid_lines),
        cmocka_unit_test(facets_are_diagonal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

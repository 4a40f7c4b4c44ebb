/* Spanning forests, and the flows along them. */
#include "lib/sparse/forest.h"
#include "tests/support/arrays.h"
#include "tests/support/grids.h"

#include <math.h>

enum { SIDE = 41 }; /* in nodes */

static const grid_shape square = {.dimension = 2, .divisions = {SIDE - 1, SIDE - 1}};
static const grid_terms laplace = {.diffusion = 1};

static int32_t depth_of(const afe_forest *forest, int32_t row) {
    int32_t depth = 0;
    for (; forest->parent[row] != row; row = forest->parent[row]) {
        depth++;
    }
    return depth;
}

/* The Laplacian of the square is zero on the diagonals of its cells; the pattern has them. */
static void paths_are_the_shortest(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, laplace, 1, false);
    afe_forest weighted, plain;
    for (int64_t k = 0; k < matrix.layout.value_count; k++) {
        matrix.values[k] = fabs(matrix.values[k]) > 0.1 ? -1 : 0;
    }
    assert_ok(afe_forest_create(&matrix.layout, matrix.values, NULL, &weighted));
    assert_ok(afe_forest_create(&matrix.layout, NULL, NULL, &plain));
    for (int32_t row = 0; row < SIDE * SIDE; row++) {
        const int32_t x = row % SIDE, y = row / SIDE;
        assert_int_equal(depth_of(&weighted, row), x + y);
        assert_int_equal(depth_of(&plain, row), x > y ? x : y);
    }
    afe_forest_release(&weighted);
    afe_forest_release(&plain);
    sliced_release(&matrix);
}

static double barrier_with_a_gap(const double *point) {
    return fabs(point[0] - 0.5) < 0.025 && point[1] < 0.9 ? 1e-6 : 1;
}

/* The column of nodes within the barrier can only be reached through it. All else goes round. */
static void light_edges_are_avoided(void **state) {
    (void)state;
    const grid_terms terms = {.diffusion = 1, .conductivity = barrier_with_a_gap};
    sliced matrix = sliced_assemble(square, terms, 1, false);
    afe_forest forest;
    assert_ok(afe_forest_create(&matrix.layout, matrix.values, NULL, &forest));
    for (int32_t row = 1; row < SIDE * SIDE; row++) {
        if (row % SIDE != SIDE / 2) {
            assert_between(-matrix.values[forest.upward[row]], 0.1, 2);
        }
    }
    afe_forest_release(&forest);
    sliced_release(&matrix);
}

static void pieces_are_numbered_by_their_first_rows(void **state) {
    (void)state;
    for (int interleaved = 0; interleaved < 2; interleaved++) {
        sliced matrix = sliced_assemble(square, laplace, 3, interleaved);
        afe_forest forest;
        assert_ok(afe_forest_create(&matrix.layout, matrix.values, NULL, &forest));
        assert_int_equal(forest.piece_count, 3);
        for (int32_t row = 0; row < forest.size; row++) {
            assert_int_equal(forest.piece[row], interleaved ? row % 3 : row / (SIDE * SIDE));
        }
        assert_int_equal(forest.root[2], interleaved ? 2 : 2 * SIDE * SIDE);
        afe_forest_release(&forest);
        assert_ok(
            afe_forest_create(&matrix.layout, zeros(matrix.layout.value_count), NULL, &forest));
        assert_int_equal(forest.piece_count, forest.size);
        afe_forest_release(&forest);
        sliced_release(&matrix);
    }
}

/* Also asserts that the matrix is skew. */
static double *row_sums(const afe_layout *layout, const double *values) {
    double *sums = zeros(layout->stride);
    for (int32_t row = 0; row < layout->graph.size; row++) {
        for (int64_t k = layout->graph.start[row]; k < layout->graph.start[row + 1]; k++) {
            const double value = values[afe_layout_entry(layout, row, k)];
            assert_true(value == -values[afe_layout_find(layout, layout->graph.column[k], row)]);
            sums[row] += value;
        }
    }
    return sums;
}

static void a_skew_matrix_loses_its_row_sums(void **state) {
    (void)state;
    const grid_shape shapes[] = {
        {1, {500}, .map = NULL}, {2, {40, 40}, .jitter = 0.2}, {3, {9, 9, 9}, .jitter = 0.15}};
    for (int k = 0; k < COUNT(shapes); k++) {
        sliced weights = sliced_assemble(
            shapes[k], (grid_terms){.diffusion = 1, .conductivity = islands}, 2, true);
        sliced flow = sliced_assemble(shapes[k], (grid_terms){.velocity = {1, 2, 3}}, 2, true);
        afe_forest forest;
        assert_ok(afe_forest_create(&weights.layout, weights.values, NULL, &forest));
        double *residual = row_sums(&flow.layout, flow.values);
        const double before = largest_magnitude(residual, forest.size);
        assert_between(before, 0.01, 1);
        afe_forest_cancel(&forest, residual, flow.values);
        assert_near(largest_magnitude(row_sums(&flow.layout, flow.values), forest.size), 0,
                    1e-13 * before);
        afe_forest_release(&forest);
        sliced_release(&weights);
        sliced_release(&flow);
    }
}

static void a_sum_is_spread_by_capacity(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, laplace, 2, true);
    const int32_t size = matrix.csr.size;
    const double *residual = random_vector(&matrix, 1);
    double *capacity = random_vector(&matrix, 2), sums[2] = {0}, capacities[2] = {0};
    for (int32_t row = 0; row < size; row++) {
        capacity[row] = exp(5 * capacity[row]);
        sums[row % 2] += residual[row];
        capacities[row % 2] += capacity[row];
    }
    afe_forest forest;
    assert_ok(afe_forest_create(&matrix.layout, matrix.values, capacity, &forest));
    double *flows = zeros(matrix.layout.value_count);
    afe_forest_cancel(&forest, copy_of(residual, size), flows);
    const double *change = row_sums(&matrix.layout, flows);
    for (int32_t row = 0; row < size; row++) {
        assert_near(residual[row] + change[row],
                    sums[row % 2] * capacity[row] / capacities[row % 2], 1e-13);
    }
    afe_forest_release(&forest);
    sliced_release(&matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(paths_are_the_shortest),
        owning_test(light_edges_are_avoided),
        owning_test(pieces_are_numbered_by_their_first_rows),
        owning_test(a_skew_matrix_loses_its_row_sums),
        owning_test(a_sum_is_spread_by_capacity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

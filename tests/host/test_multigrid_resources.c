/* What the multigrid, the forest and the dissection of a bent mesh do with memory and threads. */
#include "lib/solvers/laplacian.h"
#include "lib/sparse/forest.h"
#include "lib/sparse/ordering.h"
#include "tests/host/allocator.h"
#include "tests/support/arrays.h"
#include "tests/support/grids.h"

#include <omp.h>

static sliced rough_laplacian(int32_t side) {
    return sliced_assemble((grid_shape){2, {side, side}, .jitter = 0.2},
                           (grid_terms){.diffusion = 1, .conductivity = islands}, 2, false);
}

static advfe_status set_up(const sliced *matrix, afe_laplacian *solver, afe_forest *forest) {
    *forest = (afe_forest){0};
    AFE_TRY(afe_laplacian_create(&matrix->layout, matrix->values, solver));
    return afe_forest_create(&matrix->layout, matrix->values, NULL, forest);
}

static advfe_status set_up_and_release(const void *matrix) {
    afe_laplacian solver;
    afe_forest forest;
    const advfe_status status = set_up(matrix, &solver, &forest);
    afe_laplacian_release(&solver);
    afe_forest_release(&forest);
    return status;
}

static advfe_status dissect(const void *context) {
    const grid *mesh = context;
    int32_t *order = NULL, half = 0;
    if (!AFE_NEW(order, mesh->matrix.size)) {
        return ADVFE_ERROR_MEMORY;
    }
    const afe_geometry geometry = {mesh->space, 1, mesh->coordinates};
    const advfe_status status = afe_order_for_factors(&mesh->matrix, geometry, order, &half);
    afe_free(order);
    return status;
}

/* Refuses each allocation in turn. Returns how many there are. */
static int64_t starve(advfe_status (*operation)(const void *), const void *context) {
    const int64_t blocks = live_blocks();
    for (int64_t place = 1;; place++) {
        watch_allocations((shortage){place, false});
        const advfe_status status = operation(context);
        const allocation_report report = stop_watching();
        assert_int_equal(live_blocks(), blocks);
        if (report.own_refusals == 0) {
            assert_ok(status);
            return report.requests;
        }
        assert_fails(status, ADVFE_ERROR_MEMORY, "out of memory");
    }
}

static void a_failed_allocation_leaks_nothing(void **state) {
    (void)state;
    sliced matrix = rough_laplacian(12);
    assert_in_range(starve(set_up_and_release, &matrix), 50, 500);
    sliced_release(&matrix);
    grid mesh = grid_assemble((grid_shape){2, {20, 20}, .map = squeeze_and_turn_flat},
                              (grid_terms){.mass = 1});
    assert_in_range(starve(dissect, &mesh), 10, 20);
    grid_release(&mesh);
}

static void solves_allocate_nothing_and_any_team_gives_the_same_bits(void **state) {
    (void)state;
    sliced matrix = rough_laplacian(200);
    const double *r = random_vector(&matrix, 1);
    double *p[3], *flows[3];
    for (int k = 0; k < 3; k++) {
        omp_set_num_threads(k + 1);
        afe_laplacian solver;
        afe_forest forest;
        assert_ok(set_up(&matrix, &solver, &forest));
        p[k] = zeros(matrix.layout.stride);
        flows[k] = zeros(matrix.layout.value_count);
        int64_t iterations = 0;
        watch_allocations((shortage){0});
        const advfe_status status = afe_laplacian_solve(&solver, r, 1e-2, p[k], &iterations);
        afe_forest_cancel(&forest, solver.residual, flows[k]);
        assert_int_equal(stop_watching().requests, 0);
        assert_ok(status);
        assert_in_range(iterations, 2, 12);
        assert_same_bits(p[k], p[0], matrix.layout.stride);
        assert_same_bits(flows[k], flows[0], matrix.layout.value_count);
        afe_laplacian_release(&solver);
        afe_forest_release(&forest);
    }
    sliced_release(&matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_failed_allocation_leaks_nothing),
        owning_test(solves_allocate_nothing_and_any_team_gives_the_same_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The limits of operators, steppers and spectra. Those of meshes are in test_mesh.c. Work that was
 * begun instead of refused would show in the counters, or would never end. */
#include "tests/support/problem.h"

/* Node 0 is the hub of a wheel of triangles. */
static advfe_mesh *wheel(int32_t spokes) {
    const mesh_arrays arrays = {.dimension = 2,
                                .node_count = spokes + 1,
                                .coordinates = zeros(2 * (spokes + 1)),
                                .nodes_per_cell = 3,
                                .cell_count = spokes,
                                .cells = owned_memory(3 * spokes, sizeof(int32_t))};
    for (int32_t k = 0; k < spokes; k++) {
        arrays.coordinates[2 * k + 2] = cos(2 * M_PI * k / spokes);
        arrays.coordinates[2 * k + 3] = sin(2 * M_PI * k / spokes);
        arrays.cells[3 * k + 1] = k + 1;
        arrays.cells[3 * k + 2] = (k + 1) % spokes + 1;
    }
    return mesh_from_arrays(arrays);
}

static void the_most_neighbours_work_and_one_more_is_refused(void **state) {
    (void)state;
    const problem p = problem_on(wheel(ADVFE_MAX_NEIGHBOURS), NULL);
    const double area = ADVFE_MAX_NEIGHBOURS * sin(2 * M_PI / ADVFE_MAX_NEIGHBOURS) / 2;
    assert_relative(applied(&p, ADVFE_MATRIX_M, filled(1, p.nodes))[0], area / 3, 1e-11);

    advfe_operators *operators = p.operators;
    assert_fails(advfe_operators_create(wheel(ADVFE_MAX_NEIGHBOURS + 1), &operators),
                 ADVFE_ERROR_LIMIT, "node 0 shares cells with 30001");
    assert_null(operators);
}

static void a_regularizer_is_refused_before_its_entries_are_read(void **state) {
    (void)state;
    const problem p = problem_on(unit_box(1, 1, 0), NULL);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_REGULARIZED_CUSTOM, LUMPED, 1);
    assert_fails(advfe_stepper_set_regularizer(stepper, (int64_t[]){0, 1, INT64_MAX},
                                               (int32_t[]){0}, (double[]){1}, 0),
                 ADVFE_ERROR_LIMIT, "row_starts gives node 1");
}

static void the_most_fields_work(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    advfe_stepper *many = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 0.1);
    advfe_stepper *one = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 0.1);
    assert_ok(advfe_stepper_set_field_count(many, ADVFE_MAX_FIELDS));
    const int64_t last = (int64_t)(ADVFE_MAX_FIELDS - 1) * p.nodes;
    const double *start = random_values(&(generator){1}, last + p.nodes);
    assert_arrays_near(advanced(&p, many, start, 2) + last, advanced(&p, one, start + last, 2),
                       p.nodes, 1e-12);
}

static void runs_that_cannot_be_counted_are_refused(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    double *field = rough_field(&p);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_EXPONENTIAL, LUMPED, 1);
    assert_advance_fails(&p, stepper, field, INT64_MAX, ADVFE_ERROR_LIMIT, "would overflow");
    assert_fails(advfe_stepper_advance_to(stepper, field, 1e19), ADVFE_ERROR_LIMIT, "2^62 steps");
    assert_ok(advfe_stepper_set_step(stepper, 1e300));
    assert_advance_fails(&p, stepper, field, 1000000000, ADVFE_ERROR_LIMIT, "would overflow");
    assert_ok(advfe_stepper_set_step(stepper, 1e12));
    assert_advance_fails(&p, stepper, field, 1, ADVFE_ERROR_LIMIT, "1e9 products");
    assert_int_equal(counter_of(stepper, ADVFE_COUNTER_PRODUCTS), 0);
}

static void factors_that_are_too_large_are_refused(void **state) {
    (void)state;
    const problem p = model_problem(3, 64);
    const double *start = rough_field(&p);
    double value = 0;
    assert_fails(advfe_spectrum_bound(spectrum_for(&p, LUMPED), ADVFE_BOUND_ETA, &value),
                 ADVFE_ERROR_LIMIT, "274625 nodes");
    assert_fails(advfe_spectrum_bound(spectrum_for(&p, LUMPED), ADVFE_BOUND_TAU0, &value),
                 ADVFE_ERROR_LIMIT, "274625 nodes");
    assert_fails(
        advfe_stepper_stable_step(stepper_for(&p, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 1), &value),
        ADVFE_ERROR_LIMIT, "274625 nodes");

    advfe_stepper *stepper = with_option(stepper_for(&p, ADVFE_SCHEME_PADE4, LUMPED, 1e-3),
                                         ADVFE_OPTION_SOLVER, ADVFE_SOLVER_DIRECT);
    assert_advance_fails(&p, stepper, start, 1, ADVFE_ERROR_LIMIT, "use ADVFE_SOLVER_AUTOMATIC");
    with_option(stepper, ADVFE_OPTION_SOLVER, ADVFE_SOLVER_AUTOMATIC);
    assert_relative(norm_of(&p, LUMPED, advanced(&p, stepper, start, 1)),
                    norm_of(&p, LUMPED, start), 1e-13);
    assert_int_equal(counter_of(stepper, ADVFE_COUNTER_FACTORIZATIONS), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_most_neighbours_work_and_one_more_is_refused),
        owning_test(a_regularizer_is_refused_before_its_entries_are_read),
        owning_test(the_most_fields_work), owning_test(runs_that_cannot_be_counted_are_refused),
        owning_test(factors_that_are_too_large_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

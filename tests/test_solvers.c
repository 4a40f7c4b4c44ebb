/* Fused and single steps, factors and iterations: the same results, at the cost that is promised.
 */
#include "tests/support/formulas.h"

static advfe_stepper *unfused(advfe_stepper *stepper, advfe_solver solver) {
    return with_option(with_option(stepper, ADVFE_OPTION_FUSE_STEPS, 0), ADVFE_OPTION_SOLVER,
                       solver);
}

static void check_fusing(const problem *p, method m, advfe_mass mass) {
    const double step = (is_never_stable(m) ? 0.1 : 0.15) * working_step(p, m, mass),
                 *start = rough_field(p);
    advfe_stepper *single = unfused(stepper_for_method(p, m, mass, step), ADVFE_SOLVER_DIRECT);
    advfe_stepper *fused = stepper_for_method(p, m, mass, step);
    const int64_t counts[] = {2, 17, 400};
    for (int k = 0; k < COUNT(counts); k++) {
        assert_arrays_near(advanced(p, fused, start, counts[k]),
                           advanced_singly(p, single, start, counts[k]), p->nodes, 1e-11);
    }
}

static void fused_steps_equal_single_steps(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        generator random = {1};
        advfe_mesh *mesh =
            irregular_box(dimension, dimension == 1 ? 150 : 24 - 6 * dimension, &random);
        const problem p = problem_in_flow(mesh, compressible_velocity);
        for_each_method(LINEAR_COUNT, &p, check_fusing);
        release_owned(NULL);
    }
}

static void a_fused_run_costs_products_by_its_length_in_time_and_not_by_its_steps(void **state) {
    (void)state;
    const problem p = model_problem(2, 50);
    const double *start = rough_field(&p), end = 5, norm_a = 55.96;
    for (int64_t steps = 500; steps <= 4000; steps *= 8) {
        const double step = end / (double)steps;
        advfe_stepper *fused = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, step);
        advfe_stepper *single = unfused(stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, step),
                                        ADVFE_SOLVER_AUTOMATIC);
        assert_arrays_near(advanced(&p, fused, start, steps), advanced(&p, single, start, steps),
                           p.nodes, 1e-11);
        assert_between((double)counter_of(fused, ADVFE_COUNTER_PRODUCTS), 0.9 * end * norm_a,
                       3 * end * norm_a);
        assert_int_equal(counter_of(fused, ADVFE_COUNTER_FACTORIZATIONS), 0);
        assert_true(counter_of(single, ADVFE_COUNTER_PRODUCTS) +
                        counter_of(single, ADVFE_COUNTER_SOLVES) >=
                    steps);
    }
}

static void a_million_fused_steps_equal_the_power_of_one(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){2});
    const method m = {ADVFE_SCHEME_CRANK_NICOLSON, 0};
    const reference r = reference_for(&p, LUMPED);
    const double step = 0.01 / dense_norm(r.a);
    dense power = step_matrix(&r, m, step);
    for (int k = 0; k < 20; k++) {
        power = dense_multiply(power, power);
    }
    assert_arrays_near(
        advanced(&p, stepper_for(&p, m.scheme, LUMPED, step), rough_field(&p), 1 << 20),
        transformed(&r, power, rough_field(&p), 1), p.nodes, 1e-9);
}

/* Round-off in the solve of a long step grows with τ‖A‖. */
static void check_step_lengths(const problem *p, method m, advfe_mass mass) {
    if (is_never_stable(m) || isfinite(stable_step_of(stepper_for_method(p, m, mass, 1)))) {
        return;
    }
    const reference r = reference_for(p, mass);
    const double lengths[] = {1e-12, 1e-4, 0.3, 30, 1000}, *start = rough_field(p);
    for (int k = 0; k < COUNT(lengths); k++) {
        const double step = lengths[k] / dense_norm(r.a);
        const double *direct = advanced(
            p, unfused(stepper_for_method(p, m, mass, step), ADVFE_SOLVER_DIRECT), start, 3);
        const double *iterated = advanced(
            p, unfused(stepper_for_method(p, m, mass, step), ADVFE_SOLVER_ITERATIVE), start, 3);
        assert_near(largest_difference(iterated, direct, p->nodes), 0, 1e-11);
        assert_near(largest_difference(advanced(p, stepper_for_method(p, m, mass, step), start, 3),
                                       direct, p->nodes),
                    0, 1e-11);
        /* The dense polynomials of a longer step lose too many digits. */
        if (lengths[k] < 100) {
            assert_near(largest_difference(
                            direct, transformed(&r, step_matrix(&r, m, step), start, 3), p->nodes),
                        0, 1e-11);
        }
    }
}

static void solvers_agree_on_short_and_very_long_steps(void **state) {
    (void)state;
    problem p = small_problem(2, &(generator){3});
    for_each_method(LINEAR_COUNT, &p, check_step_lengths);
    use_velocity(&p, sample_vector(p.mesh, rotation_velocity));
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    for_each_method(LINEAR_COUNT, &p, check_step_lengths);
}

static void a_step_of_a_million_courant_numbers_keeps_the_norm(void **state) {
    (void)state;
    const problem p = model_problem(2, 60);
    for (int k = 0; k < 2 * (UNITARY_COUNT - 1); k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        advfe_stepper *stepper = stepper_for(&p, unitary_schemes[k / 2], mass,
                                             1e6 / bound_of(&p, mass, ADVFE_BOUND_NORM_A));
        assert_relative(norm_of(&p, mass, advanced(&p, stepper, rough_field(&p), 10)),
                        norm_of(&p, mass, rough_field(&p)), 1e-10);
    }
}

static void the_direct_solver_factors_once_for_each_system_and_step_size(void **state) {
    (void)state;
    static const struct {
        advfe_scheme scheme;
        advfe_mass mass;
        int systems, with_the_step;
    } rows[] = {
        {ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 1, 1},
        {ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, 1, 1},
        {ADVFE_SCHEME_THETA, CONSISTENT, 1, 1},
        {ADVFE_SCHEME_PADE4, CONSISTENT, 1, 1},
        {ADVFE_SCHEME_PADE6, LUMPED, 2, 2},
        {ADVFE_SCHEME_PADE8, CONSISTENT, 2, 2},
        {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, CONSISTENT, 1, 1},
        {ADVFE_SCHEME_RK4, CONSISTENT, 1, 0},
        {ADVFE_SCHEME_RK4, LUMPED, 0, 0},
        {ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 0, 0},
    };
    for (int k = 0; k < COUNT(rows); k++) {
        problem p = model_problem(2, 12);
        advfe_stepper *direct =
            unfused(stepper_for(&p, rows[k].scheme, rows[k].mass, 0.01), ADVFE_SOLVER_DIRECT);
        advfe_stepper *iterative =
            unfused(stepper_for(&p, rows[k].scheme, rows[k].mass, 0.01), ADVFE_SOLVER_ITERATIVE);
        assert_int_equal(counter_of(direct, ADVFE_COUNTER_FACTORIZATIONS), 0);
        for (int round = 0; round < 3; round++) {
            advanced_singly(&p, direct, advanced(&p, direct, rough_field(&p), 10), 10);
            advanced(&p, iterative, rough_field(&p), 20);
            assert_near((double)counter_of(direct, ADVFE_COUNTER_FACTORIZATIONS),
                        rows[k].systems + round * rows[k].with_the_step, 0);
            assert_ok(advfe_stepper_set_step(direct, 0.005));
            if (round == 1) {
                use_velocity(&p, scaled(0.5, p.velocity, 2 * p.nodes));
            }
        }
        assert_true(counter_of(direct, ADVFE_COUNTER_SOLVES) >= 60 * rows[k].systems);
        assert_int_equal(counter_of(direct, ADVFE_COUNTER_ITERATIONS), 0);
        assert_int_equal(counter_of(iterative, ADVFE_COUNTER_FACTORIZATIONS), 0);
        assert_true(counter_of(iterative, ADVFE_COUNTER_PRODUCTS) >= 60);
    }
}

static void a_looser_tolerance_is_cheaper_and_is_met(void **state) {
    (void)state;
    const problem p = model_problem(2, 20);
    const double *start = rough_field(&p);
    for (int k = 0; k < 2 * UNITARY_COUNT; k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        advfe_stepper *tight =
            unfused(stepper_for(&p, unitary_schemes[k / 2], mass, 0.05), ADVFE_SOLVER_ITERATIVE);
        advfe_stepper *loose =
            unfused(stepper_for(&p, unitary_schemes[k / 2], mass, 0.05), ADVFE_SOLVER_ITERATIVE);
        with_option(loose, ADVFE_OPTION_TOLERANCE, 1e-6);
        assert_near(
            distance(&p, mass, advanced(&p, loose, start, 1), advanced(&p, tight, start, 1)), 0,
            1e-5 * norm_of(&p, mass, start));
        assert_true(counter_of(loose, ADVFE_COUNTER_PRODUCTS) <
                    counter_of(tight, ADVFE_COUNTER_PRODUCTS));
        with_option(loose, ADVFE_OPTION_TOLERANCE, 1e-2);
        advanced_singly(&p, loose, start, 20);
    }
}

static void eight_fields_take_about_as_many_products_as_one(void **state) {
    (void)state;
    const problem p = model_problem(2, 20);
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        int64_t products[2];
        for (int k = 0; k < 2; k++) {
            advfe_stepper *stepper = unfused(
                stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, mass, 0.02), ADVFE_SOLVER_ITERATIVE);
            assert_ok(advfe_stepper_set_field_count(stepper, 1 + 7 * k));
            advanced(&p, stepper, random_values(&(generator){4}, 8 * p.nodes), 10);
            products[k] = counter_of(stepper, ADVFE_COUNTER_PRODUCTS);
        }
        assert_between((double)products[1], 10, 1.5 * (double)products[0]);
    }
}

static void a_long_step_does_not_drift_with_either_solver(void **state) {
    (void)state;
    const problem p = model_problem(2, 16);
    const double *start = sample_scalar(p.mesh, plateau);
    for (int k = 0; k < 4; k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        const double step = 20 / bound_of(&p, mass, ADVFE_BOUND_NORM_A);
        advfe_stepper *stepper = unfused(stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, mass, step),
                                         k < 2 ? ADVFE_SOLVER_DIRECT : ADVFE_SOLVER_ITERATIVE);
        assert_relative(norm_of(&p, mass, advanced(&p, stepper, start, 1000)),
                        norm_of(&p, mass, start), 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(fused_steps_equal_single_steps),
        owning_test(a_fused_run_costs_products_by_its_length_in_time_and_not_by_its_steps),
        owning_test(a_million_fused_steps_equal_the_power_of_one),
        owning_test(solvers_agree_on_short_and_very_long_steps),
        owning_test(a_step_of_a_million_courant_numbers_keeps_the_norm),
        owning_test(the_direct_solver_factors_once_for_each_system_and_step_size),
        owning_test(a_looser_tolerance_is_cheaper_and_is_met),
        owning_test(eight_fields_take_about_as_many_products_as_one),
        owning_test(a_long_step_does_not_drift_with_either_solver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

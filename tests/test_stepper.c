/* A stepper's time, step, options, restart and fields. */
#include "tests/support/formulas.h"

#include <string.h>

static void the_time_follows_the_steps(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){1});
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, 0.25);
    const double *start = rough_field(&p);
    assert_same_bits(advanced(&p, stepper, start, 0), start, p.nodes);
    assert_near(advfe_stepper_time(stepper), 0, 0);
    advanced(&p, stepper, start, 6);
    assert_near(advfe_stepper_time(stepper), 1.5, 0);
    assert_ok(advfe_stepper_set_time(stepper, -7));
    assert_ok(advfe_stepper_set_step(stepper, 0.5));
    advanced_singly(&p, stepper, start, 3);
    assert_near(advfe_stepper_time(stepper), -5.5, 0);
    assert_near(advfe_stepper_step(stepper), 0.5, 0);
    assert_int_equal(counter_of(stepper, ADVFE_COUNTER_STEPS), 9);
}

static void options_read_back(void **state) {
    (void)state;
    static const struct {
        advfe_scheme scheme;
        advfe_option option;
        double initial, other;
    } rows[] = {
        {ADVFE_SCHEME_THETA, ADVFE_OPTION_THETA, 1, 0},
        {ADVFE_SCHEME_REGULARIZED, ADVFE_OPTION_BETA, 2, 1.01},
        {ADVFE_SCHEME_REGULARIZED2, ADVFE_OPTION_BETA, 1, 0.01},
        {ADVFE_SCHEME_NONSTANDARD, ADVFE_OPTION_MU, 1, 30},
        {ADVFE_SCHEME_EULER, ADVFE_OPTION_ALLOW_GROWTH, 0, 1},
        {ADVFE_SCHEME_PADE4, ADVFE_OPTION_FUSE_STEPS, 1, 0},
        {ADVFE_SCHEME_EXPONENTIAL, ADVFE_OPTION_TOLERANCE, 1e-15, 1e-2},
        {ADVFE_SCHEME_PADE6, ADVFE_OPTION_SOLVER, ADVFE_SOLVER_AUTOMATIC, ADVFE_SOLVER_ITERATIVE},
    };
    const problem p = small_problem(1, &(generator){2});
    for (int k = 0; k < COUNT(rows); k++) {
        advfe_stepper *stepper = stepper_for(&p, rows[k].scheme, LUMPED, 1);
        double value = NAN;
        assert_ok(advfe_stepper_option(stepper, rows[k].option, &value));
        assert_near(value, rows[k].initial, 0);
        assert_ok(advfe_stepper_option(with_option(stepper, rows[k].option, rows[k].other),
                                       rows[k].option, &value));
        assert_near(value, rows[k].other, 0);
    }
}

/* After each change, a stepper that has already run agrees with a new one. */
static void check_changes(const problem *original, method m, advfe_mass mass) {
    for (advfe_solver solver = ADVFE_SOLVER_AUTOMATIC; solver <= ADVFE_SOLVER_ITERATIVE; solver++) {
        problem p = problem_on(original->mesh, original->velocity);
        const double *start = rough_field(&p);
        double step = 0.2 * working_step(&p, m, mass);
        advfe_stepper *used =
            with_option(stepper_for_method(&p, m, mass, step), ADVFE_OPTION_SOLVER, solver);
        for (int change = 0; change < (needs_skew(m) ? 3 : 6); change++) {
            advanced(&p, used, start, 9);
            if (change == 0) {
                assert_ok(advfe_stepper_set_step(used, step *= 0.5));
            } else if (change == 1 && m.scheme != ADVFE_SCHEME_REGULARIZED_CUSTOM) {
                use_velocity(&p, combined(-1.1, p.velocity, 0.2,
                                          sample_vector(p.mesh, model_velocity), 2 * p.nodes));
            } else if (change == 2 && m.scheme == ADVFE_SCHEME_THETA) {
                with_option(used, ADVFE_OPTION_THETA, m.parameter = 0.8);
            } else if (change == 3 || change == 5) {
                use_form(&p, change == 3 ? ADVFE_FORM_CONVECTIVE : ADVFE_FORM_SYMMETRIC);
            } else if (change == 4) {
                use_boundary(&p, ADVFE_BOUNDARY_OPEN);
                use_velocity(&p, sample_vector(p.mesh, rotation_velocity));
            }
            assert_arrays_near(advanced(&p, used, start, 9),
                               advanced(&p, stepper_for_method(&p, m, mass, step), start, 9),
                               p.nodes, 1e-12);
        }
    }
}

static void a_stepper_follows_every_change(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){3});
    for_each_method(METHOD_COUNT, &p, check_changes);
}

static void check_landing(const problem *p, method m, advfe_mass mass) {
    const double step = working_step(p, m, mass), end = 0.1 + 6.3 * step;
    advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
    const double *expected = advanced(p, stepper_for_method(p, m, mass, step), rough_field(p), 6);
    expected = advanced(p, stepper_for_method(p, m, mass, 0.3 * step), expected, 1);
    double *field = rough_field(p);
    assert_ok(advfe_stepper_set_time(stepper, 0.1));
    for (int again = 0; again < 2; again++) {
        assert_ok(advfe_stepper_advance_to(stepper, field, end));
        assert_arrays_near(field, expected, p->nodes, 1e-12);
        assert_near(advfe_stepper_time(stepper), end, 0);
        assert_near(advfe_stepper_step(stepper), step, 0);
        assert_int_equal(counter_of(stepper, ADVFE_COUNTER_STEPS), 7);
    }
    assert_arrays_near(advanced(p, stepper, field, 2),
                       advanced(p, stepper_for_method(p, m, mass, step), field, 2), p->nodes,
                       1e-12);
}

static void advancing_to_a_time_ends_with_a_shorter_step(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){6});
    for_each_method(METHOD_COUNT, &p, check_landing);
}

static void round_off_in_the_time_adds_no_sliver_of_a_step(void **state) {
    (void)state;
    const problem p = small_problem(1, &(generator){7});
    for (int sign = -1; sign <= 1; sign += 2) {
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, sign * 0.01);
        double *field = rough_field(&p);
        for (int k = 1; k <= 300; k++) {
            assert_ok(advfe_stepper_advance_to(stepper, field, sign * k * 0.07));
            assert_near(advfe_stepper_time(stepper), sign * k * 0.07, 0);
            assert_int_equal(counter_of(stepper, ADVFE_COUNTER_STEPS), 7 * k);
        }
        assert_fails(advfe_stepper_advance_to(stepper, field, sign * 20.5), ADVFE_ERROR_ARGUMENT,
                     "20.5");
    }
}

static int pulse(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t node = 0; node < p->nodes; node++) {
        values[node] = sin(30 * time + node);
    }
    return 0;
}

static int sway(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t i = 0; i < p->nodes * advfe_mesh_dimension(p->mesh); i++) {
        values[i] = cos(3 * time) * p->velocity[i];
    }
    return 0;
}

/* Runs on new handles from a time, which it updates. */
static double *resume(const problem *original, method m, advfe_mass mass, double step, bool driven,
                      const double *field, double *time, int64_t steps) {
    problem p = problem_on(mesh_from_arrays(arrays_of_mesh(original->mesh)), original->velocity);
    use_form(&p, original->form);
    use_boundary(&p, original->open ? ADVFE_BOUNDARY_OPEN : ADVFE_BOUNDARY_WALL);
    advfe_stepper *stepper =
        with_option(stepper_for_method(&p, m, mass, step), ADVFE_OPTION_FUSE_STEPS, 0);
    if (driven) {
        assert_ok(advfe_stepper_set_inflow_callback(stepper, pulse, &p));
        assert_ok(advfe_stepper_set_source_callback(stepper, pulse, &p));
        assert_ok(advfe_stepper_set_velocity_callback(stepper, sway, &p));
    }
    assert_ok(advfe_stepper_set_time(stepper, *time));
    double *end = advanced(&p, stepper, field, steps);
    *time = advfe_stepper_time(stepper);
    return end;
}

static void check_restart(const problem *p, method m, advfe_mass mass) {
    const double step = 0.5 * working_step(p, m, mass), *start = rough_field(p);
    for (int driven = 0; driven <= 1; driven++) {
        double whole_time = 0.3, time = 0.3;
        const double *whole = resume(p, m, mass, step, driven, start, &whole_time, 100);
        const double *half = resume(p, m, mass, step, driven, start, &time, 50);
        assert_same_bits(resume(p, m, mass, step, driven, half, &time, 50), whole, p->nodes);
        assert_near(time, whole_time, 0);
    }
}

static void a_restart_from_field_and_time_gives_the_same_bits(void **state) {
    (void)state;
    problem p = small_problem(2, &(generator){8});
    for_each_method(METHOD_COUNT, &p, check_restart);
    use_velocity(&p, sample_vector(p.mesh, rotation_velocity));
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    use_form(&p, ADVFE_FORM_CONSERVATIVE);
    for_each_method(METHOD_COUNT, &p, check_restart);
}

static void check_fields(const problem *p, method m, advfe_mass mass, int count,
                         advfe_solver solver) {
    const int32_t n = p->nodes;
    const double step = working_step(p, m, mass);
    double *start = random_values(&(generator){1}, count * n),
           *data = random_values(&(generator){2}, count * n);
    for (int32_t i = 0; i < 2 * n; i++) {
        start[i] *= i < n ? 1e-30 : 0;
        data[i] *= i < n ? 1e-30 : 0;
    }
    advfe_stepper *all =
        with_option(stepper_for_method(p, m, mass, step), ADVFE_OPTION_SOLVER, solver);
    advanced(p, all, start, 1);
    assert_ok(advfe_stepper_set_field_count(all, count));
    assert_ok(advfe_stepper_set_inflow(all, p->open ? data : NULL));
    assert_ok(advfe_stepper_set_source(all, p->open ? data : NULL));
    const double *end = advanced(p, all, start, 12);
    double *invariants = zeros(count), *outflows = zeros(count);
    assert_ok(advfe_stepper_invariant(all, end, invariants));
    assert_ok(advfe_stepper_balance(all, ADVFE_BALANCE_OUTFLOW, outflows));
    for (int k = 0; k < count; k++) {
        advfe_stepper *one = stepper_for_method(p, m, mass, step);
        assert_ok(advfe_stepper_set_inflow(one, p->open ? data + k * n : NULL));
        assert_ok(advfe_stepper_set_source(one, p->open ? data + k * n : NULL));
        const double *expected = advanced(p, one, start + k * n, 12),
                     size = 1e-11 * largest_magnitude(expected, n);
        assert_arrays_near(end + k * n, expected, n, 1e-11);
        assert_near(invariants[k], invariant_of(one, expected), size);
        assert_near(outflows[k], balance_of(one, ADVFE_BALANCE_OUTFLOW), size);
    }
}

static void check_field_counts(const problem *p, method m, advfe_mass mass) {
    check_fields(p, m, mass, 3, ADVFE_SOLVER_AUTOMATIC);
    check_fields(p, m, mass, 8, ADVFE_SOLVER_DIRECT);
    check_fields(p, m, mass, 15, ADVFE_SOLVER_ITERATIVE);
}

/* The first field is 1e-30 of the others, and the second is zero. */
static void many_fields_move_as_each_does_alone(void **state) {
    (void)state;
    problem p = small_problem(2, &(generator){9});
    for_each_method(METHOD_COUNT, &p, check_field_counts);
    use_velocity(&p, sample_vector(p.mesh, rotation_velocity));
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    for_each_method(METHOD_COUNT, &p, check_field_counts);
}

static void check_loose_node(const problem *p, method m, advfe_mass mass) {
    mesh_arrays arrays = arrays_of_mesh(p->mesh);
    arrays.coordinates =
        memcpy(zeros(2 * p->nodes + 2), arrays.coordinates, 2 * (size_t)p->nodes * sizeof(double));
    arrays.node_count++;
    double *velocity =
        memcpy(filled(1e6, 2 * p->nodes + 2), p->velocity, 2 * (size_t)p->nodes * sizeof(double));
    const problem larger = problem_on(mesh_from_arrays(arrays), velocity);
    const double step = working_step(p, m, mass), *start = rough_field(&larger);
    assert_relative(working_step(&larger, m, mass), step, 1e-4);
    const double *end = advanced(&larger, stepper_for_method(&larger, m, mass, step), start, 5);
    assert_arrays_near(end, advanced(p, stepper_for_method(p, m, mass, step), start, 5), p->nodes,
                       1e-12);
    assert_near(end[p->nodes], start[p->nodes], 0);
}

static void a_node_in_no_cell_keeps_its_value(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){10});
    for_each_method(METHOD_COUNT, &p, check_loose_node);
}

static void handles_outlive_those_that_they_were_made_from(void **state) {
    (void)state;
    const problem p = model_problem(2, 6);
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    advfe_spectrum *spectrum = NULL;
    advfe_stepper *stepper = NULL;
    assert_ok(advfe_mesh_create_box(2, (int32_t[]){6, 6}, NULL, NULL, 0, &mesh));
    assert_ok(advfe_operators_create(mesh, &operators));
    advfe_mesh_free(mesh);
    assert_ok(advfe_operators_set_velocity(operators, p.velocity));
    assert_ok(advfe_spectrum_create(operators, LUMPED, &spectrum));
    assert_ok(advfe_stepper_create(operators, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 0.05, &stepper));
    advfe_operators_free(operators);

    double norm = NAN;
    assert_ok(advfe_spectrum_bound(own_spectrum(spectrum), ADVFE_BOUND_NORM_Q, &norm));
    assert_relative(norm, bound_of(&p, LUMPED, ADVFE_BOUND_NORM_Q), 1e-12);
    assert_same_bits(
        advanced(&p, own_stepper(stepper), rough_field(&p), 3),
        advanced(&p, stepper_for(&p, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 0.05), rough_field(&p), 3),
        p.nodes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_time_follows_the_steps),
        owning_test(options_read_back),
        owning_test(a_stepper_follows_every_change),
        owning_test(advancing_to_a_time_ends_with_a_shorter_step),
        owning_test(round_off_in_the_time_adds_no_sliver_of_a_step),
        owning_test(a_restart_from_field_and_time_gives_the_same_bits),
        owning_test(many_fields_move_as_each_does_alone),
        owning_test(a_node_in_no_cell_keeps_its_value),
        owning_test(handles_outlive_those_that_they_were_made_from),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* What callbacks see and may do: monitors, interrupts, and data for many fields. */
#include "tests/support/formulas.h"

typedef struct {
    int32_t nodes;
    int calls, stop_at;
    int64_t steps[8];
    double times[8];
    const double *fields[8];
    advfe_stepper *to_interrupt;
} diary;

static int record(int64_t steps, double time, const double *field, void *context) {
    diary *seen = context;
    if (seen->calls < COUNT(seen->steps)) {
        seen->steps[seen->calls] = steps;
        seen->times[seen->calls] = time;
        seen->fields[seen->calls] = copy_of(field, seen->nodes);
    }
    advfe_stepper_interrupt(seen->to_interrupt);
    return ++seen->calls == seen->stop_at ? 17 : 0;
}

static void check_monitor(const problem *p, method m, advfe_mass mass) {
    const double step = 0.1 * working_step(p, m, mass), *field = rough_field(p);
    advfe_stepper *watched = stepper_for_method(p, m, mass, step);
    advfe_stepper *single = stepper_for_method(p, m, mass, step);
    diary seen = {.nodes = p->nodes};
    assert_ok(advfe_stepper_set_monitor(watched, 40, record, &seen));
    const double *end = advanced(p, watched, advanced(p, watched, field, 50), 115);
    assert_int_equal(seen.calls, 4);
    for (int k = 0; k < 4; k++) {
        field = advanced_singly(p, single, field, 40);
        assert_int_equal(seen.steps[k], 40 * (k + 1));
        assert_relative(seen.times[k], 40 * (k + 1) * step, 1e-13);
        assert_arrays_near(seen.fields[k], field, p->nodes, 1e-11);
    }
    assert_arrays_near(end, advanced_singly(p, single, field, 5), p->nodes, 1e-11);
    assert_ok(advfe_stepper_set_monitor(watched, 40, NULL, NULL));
    advanced(p, watched, end, 40);
    assert_int_equal(seen.calls, 4);
}

static void the_monitor_sees_the_field_at_every_multiple_of_its_interval(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){4});
    for_each_method(METHOD_COUNT, &p, check_monitor);
}

static void a_monitor_or_an_interrupt_stops_a_run_and_nothing_is_lost(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){5});
    const double *start = rough_field(&p);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_PADE4, CONSISTENT, 0.01);
    assert_ok(advfe_stepper_set_source(stepper, start));
    const double *expected = advanced(&p, stepper, start, 10);
    diary seen = {.nodes = p.nodes, .stop_at = 3};
    assert_ok(advfe_stepper_set_monitor(stepper, 2, record, &seen));
    assert_advance_fails(&p, stepper, start, 10, ADVFE_ERROR_CALLBACK, "17");
    assert_int_equal(seen.calls, 3);

    seen = (diary){.nodes = p.nodes, .to_interrupt = stepper};
    assert_advance_fails(&p, stepper, start, 1000, ADVFE_ERROR_CALLBACK, "interrupt");
    assert_in_range(seen.calls, 1, 2);

    seen.to_interrupt = NULL;
    advfe_stepper_interrupt(stepper);
    assert_arrays_near(advanced(&p, stepper, start, 10), expected, p.nodes, 1e-13);
}

/* Nodal values times cos(3t + 1). */
typedef struct {
    const double *values;
    int32_t count;
} swaying;

static int sway(double time, double *values, void *context) {
    const swaying *data = context;
    for (int32_t i = 0; i < data->count; i++) {
        values[i] = cos(3 * time + 1) * data->values[i];
    }
    return 0;
}

static int query_and_meddle(int64_t steps, double time, const double *field, void *context) {
    advfe_stepper *stepper = context;
    double value = NAN;
    assert_near(advfe_stepper_time(stepper), time, 0);
    assert_int_equal(counter_of(stepper, ADVFE_COUNTER_STEPS), steps);
    assert_true(isfinite(invariant_of(stepper, field) + balance_of(stepper, ADVFE_BALANCE_SOURCE)));
    assert_int_not_equal(advfe_stepper_stable_step(stepper, &value), ADVFE_ERROR_ARGUMENT);
    assert_fails(advfe_stepper_set_step(stepper, 1), ADVFE_ERROR_ARGUMENT, "advancing");
    assert_fails(advfe_stepper_set_field_count(stepper, 2), ADVFE_ERROR_ARGUMENT, "advancing");
    assert_fails(advfe_stepper_advance(stepper, &value, 1), ADVFE_ERROR_ARGUMENT, "advancing");
    return 0;
}

static void check_queries(const problem *p, method m, advfe_mass mass) {
    swaying flow = {p->velocity, 2 * p->nodes};
    const double step = 0.5 * working_step(p, m, mass), *ends[2];
    for (int watched = 0; watched <= 1; watched++) {
        advfe_stepper *stepper =
            with_option(stepper_for_method(p, m, mass, step), ADVFE_OPTION_FUSE_STEPS, 0);
        assert_ok(advfe_stepper_set_source(stepper, rough_field(p)));
        assert_ok(advfe_stepper_set_velocity_callback(stepper, sway, &flow));
        assert_ok(
            advfe_stepper_set_monitor(stepper, 2, watched ? query_and_meddle : NULL, stepper));
        ends[watched] = advanced(p, stepper, rough_field(p), 7);
    }
    assert_same_bits(ends[1], ends[0], p->nodes);
}

static void a_monitor_may_query_but_not_change_and_leaves_no_trace(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){1});
    for_each_method(METHOD_COUNT, &p, check_queries);
}

static void a_pulled_velocity_gives_the_stable_step_of_the_present_time(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){2});
    swaying flow = {p.velocity, 2 * p.nodes};
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, 1);
    const double stable = stable_step_of(stepper), safe = safe_step_of(stepper);
    assert_ok(advfe_stepper_set_velocity_callback(stepper, sway, &flow));
    for (int time = 0; time < 3; time++) {
        assert_ok(advfe_stepper_set_time(stepper, time));
        assert_relative(stable_step_of(stepper), stable / fabs(cos(3 * time + 1)), 1e-8);
        assert_relative(safe_step_of(stepper), safe / fabs(cos(3 * time + 1)), 1e-8);
    }
    assert_ok(advfe_stepper_set_velocity_callback(stepper, NULL, NULL));
    assert_relative(stable_step_of(stepper), stable, 1e-8);
}

/* The data serve as the start, the inflow and the source. Returns the fields, then their inflows.
 */
static double *driven(const problem *p, advfe_stepper *stepper, swaying data, bool pulled) {
    const int fields = data.count / p->nodes;
    swaying flow = {p->velocity, 2 * p->nodes};
    double *result = zeros(data.count + fields);
    assert_ok(advfe_stepper_set_inflow_callback(stepper, sway, &data));
    assert_ok(advfe_stepper_set_source_callback(stepper, sway, &data));
    assert_ok(advfe_stepper_set_velocity_callback(stepper, pulled ? sway : NULL, &flow));
    assert_ok(advfe_stepper_set_field_count(stepper, fields));
    sway(0, result, &data);
    assert_ok(advfe_stepper_advance(stepper, result, 6));
    assert_ok(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, result + data.count));
    return result;
}

static void check_driven_fields(const problem *p, method m, advfe_mass mass) {
    enum { FIELDS = 3 };
    const int32_t n = p->nodes;
    const double step = 0.5 * working_step(p, m, mass),
                 *data = random_values(&(generator){3}, FIELDS * n);
    for (int pulled = 0; pulled <= 1; pulled++) {
        const double *all =
            driven(p, stepper_for_method(p, m, mass, step), (swaying){data, FIELDS * n}, pulled);
        for (int k = 0; k < FIELDS; k++) {
            const double *one =
                driven(p, stepper_for_method(p, m, mass, step), (swaying){data + k * n, n}, pulled);
            assert_arrays_near(all + k * n, one, n, 1e-12);
            assert_near(all[FIELDS * n + k], one[n], 1e-13);
        }
    }
}

static void callbacks_give_each_field_its_own_inflow_and_source(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 5, 2), uniform_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    for_each_method(METHOD_COUNT, &p, check_driven_fields);
}

/* The flow turns round within the run, so inlets become outlets in the middle of a step. */
static void check_turning_flow(const problem *p, method m, advfe_mass mass) {
    if (m.scheme != ADVFE_SCHEME_NONSTANDARD) {
        const double *background = filled(7, p->nodes);
        swaying flow = {p->velocity, 2 * p->nodes};
        advfe_stepper *stepper = stepper_for_method(p, m, mass, 0.5 * working_step(p, m, mass));
        double *field = copy_of(background, p->nodes);
        assert_ok(advfe_stepper_set_velocity_callback(stepper, sway, &flow));
        assert_ok(advfe_stepper_set_inflow(stepper, background));
        assert_ok(advfe_stepper_advance_to(stepper, field, 1.5));
        assert_arrays_near(field, background, p->nodes, 1e-12);
    }
}

static void a_background_survives_a_flow_that_turns_round(void **state) {
    (void)state;
    problem p = problem_in_flow(irregular_box(2, 5, &(generator){4}), rotation_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
        use_form(&p, form);
        for_each_method(METHOD_COUNT, &p, check_turning_flow);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_monitor_sees_the_field_at_every_multiple_of_its_interval),
        owning_test(a_monitor_or_an_interrupt_stops_a_run_and_nothing_is_lost),
        owning_test(a_monitor_may_query_but_not_change_and_leaves_no_trace),
        owning_test(a_pulled_velocity_gives_the_stable_step_of_the_present_time),
        owning_test(callbacks_give_each_field_its_own_inflow_and_source),
        owning_test(a_background_survives_a_flow_that_turns_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

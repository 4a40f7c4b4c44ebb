/* Failed allocations in spectra and steppers, and the calls that must not allocate at all. */
#include "tests/host/callbacks.h"
#include "tests/host/trial.h"
#include "tests/io/sample.h"
#include "tests/io/scratch.h"
#include "tests/support/repairs.h"

/* What a stepper carries: one field between walls; or two, with open boundaries if the scheme
 * allows them, and with arrays or with callbacks. */
enum { PLAIN, ARRAYS, CALLBACKS, LOADINGS };

/* One scheme for each way through the stepper. */
static const method kinds[] = {
    {ADVFE_SCHEME_RK4, 0},          {ADVFE_SCHEME_REGULARIZED_CUSTOM, 0},
    {ADVFE_SCHEME_LAX_WENDROFF, 0}, {ADVFE_SCHEME_CRANK_NICOLSON, 0},
    {ADVFE_SCHEME_PADE4, 0},        {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, 0},
    {ADVFE_SCHEME_EXPONENTIAL, 0},  {ADVFE_SCHEME_FCT, 0}};

static const double short_step = 0.002;

/* The problem is so small that the cost model would always make the same choice. */
static void for_each_solver(operation what, scene choices) {
    for (int mass = CONSISTENT; mass <= LUMPED; mass++) {
        for (int solver = ADVFE_SOLVER_DIRECT; solver <= ADVFE_SOLVER_ITERATIVE; solver++) {
            choices.mass = (advfe_mass)mass;
            choices.solver = (advfe_solver)solver;
            fail_each_allocation(what, choices);
        }
    }
}

static void with_flow(scene *s, int32_t divisions) {
    s->p = model_problem(2, divisions);
    s->output_count = 2 * s->p.nodes;
    s->output = random_values(&(generator){1}, s->output_count);
    s->input = random_values(&(generator){2}, s->output_count);
}

/* ARPACK is used above 64 unknowns. */
static void with_eigenproblem(scene *s) {
    with_flow(s, 8);
}

static advfe_status create_spectrum(scene *s) {
    return advfe_spectrum_create(s->p.operators, s->mass, &s->spectrum);
}

static void with_spectrum(scene *s) {
    with_eigenproblem(s);
    assert_ok(create_spectrum(s));
}

static advfe_status bound(scene *s) {
    return advfe_spectrum_bound(s->spectrum, (advfe_bound)s->choice, s->output);
}

static void spectra(void **state) {
    (void)state;
    fail_each_allocation(OPERATION(with_eigenproblem, create_spectrum), (scene){0});
    for (int choice = 0; choice <= ADVFE_BOUND_NORM_Q_UPPER; choice++) {
        for (int mass = CONSISTENT; mass <= LUMPED; mass++) {
            fail_each_allocation(OPERATION(with_spectrum, bound),
                                 (scene){.choice = choice, .mass = (advfe_mass)mass});
        }
    }
}

static advfe_status create_stepper(scene *s) {
    return advfe_stepper_create(s->p.operators, s->method.scheme, s->mass, short_step, &s->stepper);
}

static advfe_status set_field_count(scene *s) {
    return advfe_stepper_set_field_count(s->stepper, 2);
}

static advfe_status set_inflow(scene *s) {
    return advfe_stepper_set_inflow(s->stepper, s->input);
}

static advfe_status set_source(scene *s) {
    return advfe_stepper_set_source(s->stepper, s->input);
}

static advfe_status set_regularizer(scene *s) {
    return advfe_stepper_set_regularizer(s->stepper, s->rows.row_starts, s->rows.columns,
                                         s->rows.values, 0);
}

static void add_stepper(scene *s) {
    assert_ok(create_stepper(s));
    with_option(s->stepper, ADVFE_OPTION_SOLVER, s->solver);
    with_option(s->stepper, ADVFE_OPTION_ALLOW_GROWTH, is_never_stable(s->method));
    if (s->method.scheme == ADVFE_SCHEME_REGULARIZED_CUSTOM) {
        s->rows = exported(&s->p, ADVFE_MATRIX_Q, 0);
        assert_ok(set_regularizer(s));
        s->rows.values = scaled(2, s->rows.values, s->rows.row_starts[s->p.nodes]);
    }
    if (s->choice != PLAIN) {
        assert_ok(set_field_count(s));
    }
    if (s->choice == ARRAYS) {
        assert_ok(set_inflow(s));
        assert_ok(set_source(s));
    } else if (s->choice == CALLBACKS) {
        use_every_callback(&s->p, s->stepper);
    }
}

static void open_sides(scene *s) {
    use_velocity(&s->p, sample_vector(s->p.mesh, rotation_velocity));
    use_boundary(&s->p, ADVFE_BOUNDARY_OPEN);
}

static void with_stepper(scene *s) {
    with_flow(s, 4);
    if (s->choice != PLAIN && !needs_skew(s->method)) {
        open_sides(s);
    }
    add_stepper(s);
}

/* A setter must also keep the workspace, the time and the balance of an earlier run. */
static void with_used_stepper(scene *s) {
    with_flow(s, 4);
    if (!needs_skew(s->method)) {
        open_sides(s);
    }
    add_stepper(s);
    advanced(&s->p, s->stepper, s->input, 2);
}

static void with_larger_stepper(scene *s) {
    with_eigenproblem(s);
    add_stepper(s);
}

static void settings(void **state) {
    (void)state;
    const scene plain = {.method = kinds[0]}, pulling = {.choice = CALLBACKS, .method = kinds[0]};
    fail_each_allocation(OPERATION(with_eigenproblem, create_stepper), plain);
    fail_each_allocation(OPERATION(with_used_stepper, set_field_count), plain);
    fail_each_allocation(OPERATION(with_used_stepper, set_regularizer),
                         (scene){.method = kinds[1]});
    fail_each_allocation(OPERATION(with_used_stepper, set_inflow), plain);
    fail_each_allocation(OPERATION(with_used_stepper, set_source), plain);
    fail_each_allocation(OPERATION(with_stepper, set_inflow), pulling);
    fail_each_allocation(OPERATION(with_stepper, set_source), pulling);
}

static advfe_status stable_step(scene *s) {
    return advfe_stepper_stable_step(s->stepper, s->output);
}

static advfe_status safe_step(scene *s) {
    return advfe_stepper_safe_step(s->stepper, s->output);
}

static advfe_status invariant(scene *s) {
    return advfe_stepper_invariant(s->stepper, s->input, s->output);
}

static void limits_and_invariants(void **state) {
    (void)state;
    static const advfe_scheme limited[] = {ADVFE_SCHEME_RK4, ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF,
                                           ADVFE_SCHEME_FCT, ADVFE_SCHEME_LAX_WENDROFF,
                                           ADVFE_SCHEME_REGULARIZED_CUSTOM};
    for (int k = 0; k < COUNT(limited); k++) {
        const scene choices = {.mass = LUMPED, .method = {limited[k], 0}};
        fail_each_allocation(OPERATION(with_larger_stepper, stable_step), choices);
        for (int loading = PLAIN; loading < LOADINGS && k < 3; loading++) {
            const scene loaded = {.choice = loading, .method = choices.method};
            fail_each_allocation(OPERATION(with_stepper, stable_step), loaded);
            fail_each_allocation(OPERATION(with_stepper, safe_step), loaded);
            fail_each_allocation(OPERATION(with_stepper, invariant), loaded);
        }
    }
}

/* Only a plain run fuses its steps. */
static advfe_status advance(scene *s) {
    return advfe_stepper_advance(s->stepper, s->output, s->choice == PLAIN ? 20 : 1);
}

/* The shorter last step needs a solver of its own, after the time and the field have moved. */
static advfe_status advance_to(scene *s) {
    return advfe_stepper_advance_to(s->stepper, s->output, 1.5 * short_step);
}

static void advancing(void **state) {
    (void)state;
    for (int k = 0; k < COUNT(kinds); k++) {
        for_each_solver(OPERATION(with_stepper, advance), (scene){.method = kinds[k]});
        for (int loading = ARRAYS; loading < LOADINGS; loading++) {
            fail_each_allocation(OPERATION(with_stepper, advance),
                                 (scene){.choice = loading, .method = kinds[k]});
        }
    }
    const allocation_report all = fail_each_allocation(OPERATION(with_stepper, advance_to),
                                                       (scene){.choice = ARRAYS,
                                                               .solver = ADVFE_SOLVER_DIRECT,
                                                               .method = {ADVFE_SCHEME_PADE6, 0}});
    assert_true(all.own_refusals > 0 && all.suitesparse_refusals > 0);
}

/* Those of the calls that factor nothing. */
static int64_t allocations_in(scene *s, int calls, int64_t steps, bool changing) {
    int64_t requests = 0;
    for (int call = 0; call < calls; call++) {
        const int64_t factored = counter_of(s->stepper, ADVFE_COUNTER_FACTORIZATIONS);
        watch_allocations((shortage){0});
        advfe_status status =
            changing ? advfe_operators_set_velocity(s->p.operators, s->p.velocity) : ADVFE_OK;
        status = status == ADVFE_OK ? advfe_stepper_advance(s->stepper, s->output, steps) : status;
        const allocation_report report = stop_watching();
        assert_ok(status);
        if (counter_of(s->stepper, ADVFE_COUNTER_FACTORIZATIONS) == factored) {
            requests += report.requests;
        }
    }
    return requests;
}

/* Single steps and fused ones each make their workspace once. A new factor replaces the old. */
static void check_step_loop(scene s) {
    with_stepper(&s);
    own_stepper(s.stepper);
    describe_case("%s, loading %d, mass %d, solver %d", advfe_scheme_name(s.method.scheme),
                  s.choice, s.mass, s.solver);
    const int64_t at_first = live_blocks();
    allocations_in(&s, 1, 1, false);
    allocations_in(&s, 1, s.choice == CALLBACKS ? 20 : 200, false);
    assert_true(live_blocks() > at_first);
    assert_int_equal(allocations_in(&s, 10, 1, false), 0);
    assert_int_equal(allocations_in(&s, 2, s.choice == CALLBACKS ? 7 : 70, false), 0);
    assert_int_equal(allocations_in(&s, 3, 1, true), 0);
    const int64_t held = live_blocks();
    assert_int_equal(allocations_in(&s, 7, 1, true), 0);
    assert_true(live_blocks() <= held);
    if (s.solver == ADVFE_SOLVER_ITERATIVE) {
        assert_int_equal(counter_of(s.stepper, ADVFE_COUNTER_FACTORIZATIONS), 0);
    }
    release_owned(NULL);
}

static void the_step_loop_allocates_only_to_factor(void **state) {
    (void)state;
    for (int scheme = 0; scheme < advfe_scheme_count(); scheme++) {
        for (int variant = 0; variant < 4 * LOADINGS; variant++) {
            check_step_loop(
                (scene){.choice = variant / 4,
                        .mass = variant & 1 ? LUMPED : CONSISTENT,
                        .solver = variant & 2 ? ADVFE_SOLVER_ITERATIVE : ADVFE_SOLVER_DIRECT,
                        .method = {(advfe_scheme)scheme, 1}});
        }
    }
}

/* The automatic choice factors so long a step, and does it anew for each velocity. */
static void long_steps_in_a_changing_flow_hold_no_more_memory(void **state) {
    (void)state;
    scene s = {.method = {ADVFE_SCHEME_CRANK_NICOLSON, 0}};
    with_flow(&s, 30);
    add_stepper(&s);
    own_stepper(s.stepper);
    assert_ok(advfe_stepper_set_step(s.stepper, 5));
    allocations_in(&s, 2, 1, true);
    const int64_t held = live_blocks();
    assert_int_equal(allocations_in(&s, 18, 1, true), 0);
    assert_int_equal(counter_of(s.stepper, ADVFE_COUNTER_FACTORIZATIONS), 20);
    assert_int_equal(live_blocks(), held);
}

static int never_called(double time, double *values, void *context) {
    (void)context;
    values[0] = time;
    return 1;
}

static advfe_status set_range(scene *s) {
    return advfe_stepper_set_range(s->stepper, ADVFE_ALL_FIELDS, 0, 1);
}

static advfe_status set_fractions(scene *s) {
    return advfe_stepper_set_fractions(s->stepper, 0, 2);
}

/* Two fields that a step takes out of their range. */
static void with_fronts(scene *s) {
    with_flow(s, 4);
    add_stepper(s);
    assert_ok(set_field_count(s));
    s->output = random_fractions(&s->p, 2, &(generator){1});
    s->probe = copy_of(s->output, s->output_count);
}

static void with_range(scene *s) {
    with_fronts(s);
    assert_ok(set_range(s));
}

static void with_fractions(scene *s) {
    with_fronts(s);
    assert_ok(set_fractions(s));
}

static void ranges_and_fractions(void **state) {
    (void)state;
    const scene choices = {.method = {ADVFE_SCHEME_CRANK_NICOLSON, 0}};
    fail_each_allocation(OPERATION(with_fronts, set_range), choices);
    fail_each_allocation(OPERATION(with_fronts, set_fractions), choices);
    for_each_solver(OPERATION(with_range, advance_to), choices);
    for_each_solver(OPERATION(with_fractions, advance_to), choices);
}

/* With these, the memory suites cover every function that returns a status. */
static void the_other_calls_need_no_memory(void **state) {
    (void)state;
    const sample file = make_sample(0);
    advfe_mesh *mesh = NULL;
    assert_ok(read_bytes(file.bytes, file.size, &mesh));
    const problem p = model_problem(2, 4);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, short_step);
    double *field = filled(1, p.nodes), *values = zeros(p.nodes);
    int32_t facets[2];
    int numbers[3];
    int64_t counts[2];
    advfe_scheme scheme;

    watch_allocations((shortage){0});
    const advfe_status statuses[] = {
        advfe_mesh_label_facets(mesh, 3, facets, 0),
        advfe_mesh_find_label(mesh, "the floor", &numbers[0]),
        advfe_mesh_data_shape(mesh, "speed", &numbers[1], &numbers[2]),
        advfe_operators_set_form(p.operators, ADVFE_FORM_CONSERVATIVE),
        advfe_operators_set_boundary(p.operators, 1, ADVFE_BOUNDARY_OPEN),
        advfe_operators_entry_count(p.operators, ADVFE_MATRIX_Q, &counts[0]),
        advfe_field_from_density(p.operators, field, values),
        advfe_field_to_density(p.operators, field, values),
        advfe_scheme_from_name("fct", &scheme),
        advfe_stepper_set_option(stepper, ADVFE_OPTION_TOLERANCE, 1e-9),
        advfe_stepper_option(stepper, ADVFE_OPTION_TOLERANCE, values),
        advfe_stepper_set_step(stepper, 1),
        advfe_stepper_set_time(stepper, 1),
        advfe_stepper_balance(stepper, ADVFE_BALANCE_SOURCE, values),
        advfe_stepper_placed_mass(stepper, values),
        advfe_stepper_counter(stepper, ADVFE_COUNTER_SOLVES, &counts[1]),
        advfe_stepper_set_velocity_callback(stepper, never_called, NULL),
        advfe_stepper_set_inflow_callback(stepper, never_called, NULL),
        advfe_stepper_set_source_callback(stepper, never_called, NULL),
        advfe_stepper_set_monitor(stepper, 1, NULL, NULL)};
    assert_int_equal(stop_watching().requests, 0);
    for (int k = 0; k < COUNT(statuses); k++) {
        assert_ok(statuses[k]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(spectra),
        owning_test(settings),
        owning_test(limits_and_invariants),
        owning_test(advancing),
        owning_test(ranges_and_fractions),
        owning_test(the_step_loop_allocates_only_to_factor),
        owning_test(long_steps_in_a_changing_flow_hold_no_more_memory),
        owning_test(the_other_calls_need_no_memory)};
    hook_suitesparse();
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

/* An unstable run ends with an error, and a stable one never does. */
#include "tests/support/formulas.h"

/* Whether some steps are stable and others not, by the formulas for a skew K. */
static bool has_limit(method m) {
    const reference unit = {.a = dense_identity(1)};
    return !is_never_stable(m) &&
           (m.scheme == ADVFE_SCHEME_FCT || needs_skew(m) || isfinite(reference_limit(&unit, m)));
}

static double limit_of(const problem *p, method m, advfe_mass mass) {
    return stable_step_of(stepper_for_method(p, m, mass, 1));
}

static void check_never_stable(const problem *p, method m, advfe_mass mass) {
    if (is_never_stable(m)) {
        const double *start = rough_field(p), step = 0.5 / bound_of(p, mass, ADVFE_BOUND_NORM_A);
        advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
        assert_true(norm_of(p, mass, advanced(p, stepper, start, 2000)) >
                    1e3 * norm_of(p, mass, start));
        assert_advance_fails(p, stepper, start, 200000, ADVFE_ERROR_UNSTABLE, "");
        with_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 0);
        assert_advance_fails(p, stepper, start, 1, ADVFE_ERROR_UNSTABLE,
                             "ADVFE_OPTION_ALLOW_GROWTH");
    }
}

static void a_scheme_that_always_grows_needs_leave_and_stops_at_overflow(void **state) {
    (void)state;
    const problem p = model_problem(2, 6);
    for_each_method(METHOD_COUNT, &p, check_never_stable);
}

/* The norm, less the growth that `nonstandard` is allowed. */
static double guarded_norm(const problem *p, method m, advfe_mass mass, const double *field,
                           double time) {
    return norm_of(p, mass, field) *
           (m.scheme == ADVFE_SCHEME_NONSTANDARD ? exp(-m.parameter * time) : 1);
}

/* A call at a time must fail before the norm is 1% above its lowest value. One call of as many
 * steps as that takes must fail too, though the norm may still be below the first. */
static void check_too_long(const problem *p, method m, advfe_mass mass) {
    const double factors[] = {1.02, 1.3, 10};
    for (int k = 0; has_limit(m) && k < COUNT(factors); k++) {
        const double step = factors[k] * limit_of(p, m, mass);
        const double *start =
            combined(1, sample_scalar(p->mesh, model_hill), 1e-3, rough_field(p), p->nodes);
        advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
        if (m.scheme == ADVFE_SCHEME_FCT || m.scheme == ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF) {
            assert_advance_fails(p, stepper, start, 1, ADVFE_ERROR_UNSTABLE, "step");
            continue;
        }
        advfe_stepper *unguarded =
            with_option(stepper_for_method(p, m, mass, step), ADVFE_OPTION_ALLOW_GROWTH, 1);
        double *field = copy_of(start, p->nodes), *watched = copy_of(start, p->nodes);
        double norm = norm_of(p, mass, start), lowest = norm;
        advfe_status status = ADVFE_OK;
        int steps = 0;
        while (norm < 1.01 * lowest && steps < 3000 && m.parameter * steps * step < 300) {
            assert_ok(advfe_stepper_advance(unguarded, field, 1));
            status = status == ADVFE_OK ? advfe_stepper_advance(stepper, watched, 1) : status;
            norm = guarded_norm(p, m, mass, field, ++steps * step);
            lowest = fmin(lowest, norm);
        }
        if (norm >= 1.01 * lowest) {
            assert_fails(status, ADVFE_ERROR_UNSTABLE, "step");
            assert_advance_fails(p, stepper, watched, 1, ADVFE_ERROR_UNSTABLE, "step");
            assert_advance_fails(p, stepper_for_method(p, m, mass, step), start, steps,
                                 ADVFE_ERROR_UNSTABLE, "step");
        } else {
            assert_true(k < 2);
        }
    }
}

static void a_step_that_is_too_long_never_returns_garbage(void **state) {
    (void)state;
    const problem p = model_problem(2, 10);
    for_each_method(METHOD_COUNT, &p, check_too_long);
}

static void check_recovery(const problem *p, method m, advfe_mass mass) {
    if (has_limit(m)) {
        const double limit = limit_of(p, m, mass), *start = rough_field(p);
        advfe_stepper *stepper = stepper_for_method(p, m, mass, 3 * limit);
        assert_ok(advfe_stepper_set_source(stepper, start));
        assert_ok(advfe_stepper_set_inflow(stepper, start));
        assert_advance_fails(p, stepper, start, 400, ADVFE_ERROR_UNSTABLE,
                             advfe_scheme_name(m.scheme));
        assert_ok(advfe_stepper_set_source(stepper, NULL));
        assert_ok(advfe_stepper_set_inflow(stepper, NULL));
        assert_ok(advfe_stepper_set_step(stepper, limit / 2));
        assert_arrays_near(advanced(p, stepper, start, 10),
                           advanced(p, stepper_for_method(p, m, mass, limit / 2), start, 10),
                           p->nodes, 1e-12);
    }
}

static void a_source_does_not_hide_an_instability_and_a_shorter_step_mends_it(void **state) {
    (void)state;
    const problem p = model_problem(2, 8);
    for_each_method(METHOD_COUNT, &p, check_recovery);
}

static void inflow_and_compression_do_not_hide_an_instability(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 10, 0), compressible_velocity);
    for (int k = 0; k < 12; k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        if (k == 6) {
            use_boundary(&p, ADVFE_BOUNDARY_OPEN);
            use_velocity(&p, sample_vector(p.mesh, uniform_velocity));
        }
        use_form(&p, (advfe_form)(k / 2 % 3));
        advfe_stepper *stepper =
            stepper_for(&p, ADVFE_SCHEME_RK4, mass, 6 / bound_of(&p, mass, ADVFE_BOUND_NORM_A));
        assert_ok(advfe_stepper_set_inflow(stepper, filled(1, p.nodes)));
        assert_advance_fails(&p, stepper, rough_field(&p), 10, ADVFE_ERROR_UNSTABLE, "step");
    }
}

static void each_field_is_guarded_at_its_own_scale(void **state) {
    (void)state;
    problem p = problem_on(unit_box(2, 8, 0), NULL);
    use_stream_function(&p, sample_scalar(p.mesh, model_stream));
    const method m = {ADVFE_SCHEME_LAX_WENDROFF, 0};
    const double scales[] = {1e-12, 1e-200, 1e200};
    for (int k = 0; k < COUNT(scales); k++) {
        double *fields = filled(1, 3 * p.nodes);
        const double *rough = rough_field(&p);
        for (int32_t node = 0; node < p.nodes; node++) {
            fields[2 * p.nodes + node] = scales[k] * rough[node];
        }
        advfe_stepper *stepper = stepper_for(&p, m.scheme, LUMPED, 1.5 * limit_of(&p, m, LUMPED));
        assert_ok(advfe_stepper_set_field_count(stepper, 3));
        assert_advance_fails(&p, stepper, fields, 8, ADVFE_ERROR_UNSTABLE, "step");
    }
}

static int speed_up(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t i = 0; i < 2 * p->nodes; i++) {
        values[i] = (time < 1 ? 1 : 4) * p->velocity[i];
    }
    return 0;
}

static void check_faster_flow(const problem *original, method m, advfe_mass mass) {
    if (has_limit(m)) {
        problem p = problem_on(original->mesh, original->velocity);
        const double step = 0.9 * limit_of(&p, m, mass), *start = rough_field(&p);
        advfe_stepper *pulled = stepper_for_method(&p, m, mass, step),
                      *pushed = stepper_for_method(&p, m, mass, step);
        assert_ok(advfe_stepper_set_velocity_callback(pulled, speed_up, &p));
        advanced(&p, pulled, start, 2);
        assert_advance_fails(&p, pulled, start, 200 + llround(1 / step), ADVFE_ERROR_UNSTABLE, "");
        advanced(&p, pushed, start, 2);
        use_velocity(&p, scaled(4, p.velocity, 2 * p.nodes));
        assert_advance_fails(&p, pushed, start, 200, ADVFE_ERROR_UNSTABLE, "");
    }
}

static void a_flow_that_speeds_up_past_the_limit_is_caught(void **state) {
    (void)state;
    const problem p = model_problem(2, 8);
    for_each_method(METHOD_COUNT, &p, check_faster_flow);
}

/* The host changes the size of the field between calls, and the last runs have forcing. */
static void check_stable_run(const problem *p, method m, advfe_mass mass) {
    if (is_never_stable(m)) {
        return;
    }
    const double step = fmin(limit_of(p, m, mass), 5 / bound_of(p, mass, ADVFE_BOUND_NORM_A));
    const double scales[] = {1, 0, 1e-200, 1e200};
    advfe_stepper *stepper = stepper_for_method(
        p, m, mass, m.scheme == ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF ? 0.999 * step : step);
    const double *start = sample_scalar(p->mesh, smooth_field),
                 *unit = advanced(p, stepper, start, 40);
    for (int k = 0; k < COUNT(scales); k++) {
        const double *end = advanced_singly(p, stepper, scaled(scales[k], start, p->nodes), 40);
        assert_arrays_near(end, scaled(scales[k], unit, p->nodes), p->nodes, 1e-10);
    }
    advanced_singly(p, stepper, scaled(1e-310, start, p->nodes), 40);
    assert_ok(advfe_stepper_set_source(stepper, start));
    assert_ok(advfe_stepper_set_inflow(stepper, scaled(100, start, p->nodes)));
    assert_true(norm_of(p, mass, advanced(p, stepper, zeros(p->nodes), 100)) > 0);
}

static void the_guard_never_fires_at_the_stable_step(void **state) {
    (void)state;
    for (int k = 0; k < 6; k++) {
        problem p = problem_in_flow(irregular_box(2, 5, &(generator){1}),
                                    k < 3 ? compressible_velocity : uniform_velocity);
        if (k == 1 || k == 2) { /* In these forms so coarse a compression has growing modes. */
            use_stream_function(&p, random_stream(p.mesh, &(generator){2}));
        }
        use_form(&p, (advfe_form)(k % 3));
        use_boundary(&p, (advfe_boundary)(k / 3));
        for_each_method(METHOD_COUNT, &p, check_stable_run);
        release_owned(NULL);
    }
}

static void a_solver_that_cannot_converge_is_an_error(void **state) {
    (void)state;
    const problem p = model_problem(2, 30);
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, mass, 1e13);
        with_option(stepper, ADVFE_OPTION_SOLVER, ADVFE_SOLVER_ITERATIVE);
        assert_advance_fails(&p, stepper, rough_field(&p), 1, ADVFE_ERROR_SOLVER, "");
    }
}

/* Its mean along each streamline of the vortex is zero, so the field stays bounded. */
static double sloshing(const double *x) {
    return sin(M_PI * x[0]) * cos(M_PI * x[1]);
}

static void check_forced_lax_wendroff(const problem *p, advfe_mass mass, double step) {
    const double *source = sample_scalar(p->mesh, sloshing);
    advfe_stepper *unstable = stepper_for(p, ADVFE_SCHEME_LAX_WENDROFF, mass, step / 4);
    advfe_stepper *stable = stepper_for(p, ADVFE_SCHEME_LAX_WENDROFF, mass, step / 4);
    assert_ok(advfe_stepper_set_source(stable, source));
    assert_ok(advfe_stepper_set_source(unstable, source));
    /* A long, sound past must not make the guard slower to see the new step. */
    advanced(p, unstable, source, 400);
    assert_ok(advfe_stepper_set_step(unstable, step));
    double *field = sample_scalar(p->mesh, model_hill), *sound = copy_of(field, p->nodes);
    advfe_status status = ADVFE_OK;
    for (int count = 0; count < 2000 && status == ADVFE_OK; count++) {
        assert_arrays_near(field, sound, p->nodes, 0.25);
        assert_ok(advfe_stepper_advance(stable, sound, 4));
        status = advfe_stepper_advance(unstable, field, 1);
    }
    assert_fails(status, ADVFE_ERROR_UNSTABLE, "step");
}

/* The rough fields that grow take about a hundred steps to show at first, and ten at last. */
static void a_source_does_not_hide_an_instability_of_lax_wendroff(void **state) {
    (void)state;
    const problem p = model_problem(2, 20);
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        const double limit = limit_of(&p, (method){ADVFE_SCHEME_LAX_WENDROFF, 0}, mass);
        for (int tenths = mass == LUMPED ? 12 : 18; tenths <= 28; tenths += 2) {
            check_forced_lax_wendroff(&p, mass, 0.1 * tenths * limit);
        }
    }
}

/* The shortest step at which I + τA is singular, from the first change of sign of a solution. */
static double pole_of(const reference *r, double shortest) {
    const double *u = filled(1, r->a.size);
    double low = shortest, high = INFINITY;
    while (!(high - low < 1e-5 * low) && low < 1e3) {
        const double step = isinf(high) ? 1.01 * low : (low + high) / 2;
        const dense inverse = step_matrix(r, (method){ADVFE_SCHEME_THETA, 1}, step);
        *(dot(u, dense_apply(inverse, u), r->a.size) > 0 ? &low : &high) = step;
    }
    return low;
}

static void an_implicit_step_near_a_pole_is_refused_with_or_without_a_source(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 10, 0), compressible_velocity);
    use_form(&p, ADVFE_FORM_CONSERVATIVE);
    const reference r = reference_for(&p, CONSISTENT);
    const method m = {ADVFE_SCHEME_THETA, 1};
    const double step = pole_of(&r, limit_of(&p, m, CONSISTENT)), *start = filled(1, p.nodes);
    const double *exact = transformed(&r, dense_exponential(dense_scale(-step, r.a)), start, 1);
    assert_true(norm_of(&p, CONSISTENT, transformed(&r, step_matrix(&r, m, step), start, 1)) >
                100 * norm_of(&p, CONSISTENT, exact));
    for (int forced = 0; forced <= 1; forced++) {
        advfe_stepper *stepper = stepper_for_method(&p, m, CONSISTENT, step);
        assert_ok(advfe_stepper_set_source(stepper, forced ? filled(1e-3, p.nodes) : NULL));
        assert_advance_fails(&p, stepper, start, 1, ADVFE_ERROR_UNSTABLE, "step");
    }
}

static void check_decay(const problem *p, method m, advfe_mass mass) {
    for (advfe_solver solver = ADVFE_SOLVER_DIRECT;
         !is_never_stable(m) && solver <= ADVFE_SOLVER_ITERATIVE; solver++) {
        advfe_stepper *stepper = stepper_for_method(p, m, mass, fmin(0.5, limit_of(p, m, mass)));
        const double *end = advanced(p, with_option(stepper, ADVFE_OPTION_SOLVER, solver),
                                     scaled(1e-305, rough_field(p), p->nodes), 60);
        assert_near(largest_magnitude(end, p->nodes), 0, 1e-300);
    }
}

static void a_field_that_has_left_may_decay_through_the_denormal_numbers(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 4, 0), uniform_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    for_each_method(METHOD_COUNT, &p, check_decay);
}

/* The cheap bound clears neither step here, and E is all but singular at the first. */
static void implicit_lax_wendroff_runs_at_its_limit_and_not_beyond(void **state) {
    (void)state;
    const problem p = model_problem(2, 40);
    const method m = {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, 0};
    const double *start = rough_field(&p);
    for (int k = 0; k < 4; k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        const double limit = limit_of(&p, m, mass);
        advfe_stepper *stepper =
            with_option(stepper_for(&p, m.scheme, mass, limit), ADVFE_OPTION_SOLVER,
                        k < 2 ? ADVFE_SOLVER_DIRECT : ADVFE_SOLVER_ITERATIVE);
        assert_relative(invariant_of(stepper, advanced(&p, stepper, start, 5)),
                        invariant_of(stepper, start), 1e-13);
        assert_ok(advfe_stepper_set_step(stepper, -1.001 * limit));
        assert_advance_fails(&p, stepper, start, 1, ADVFE_ERROR_UNSTABLE, "step");
        assert_ok(advfe_stepper_set_step(stepper, 10 * limit));
        assert_fails(advfe_stepper_invariant(stepper, start, &(double){0}), ADVFE_ERROR_UNSTABLE,
                     "step");
    }
}

static double leaving_blob(const double *x) {
    return exp(-(pow(x[0] - 0.7, 2) + pow(x[1] - 0.6, 2)) / 0.02);
}

/* The unstable field sits on a few nodes of the outlet, so the norm falls while it grows. */
static void outflow_does_not_hide_an_instability(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 40, 0), uniform_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    const method explicit[] = {{ADVFE_SCHEME_RK4, 0}, {ADVFE_SCHEME_REGULARIZED, 2}};
    for (int k = 0; k < 10; k++) {
        const method m = explicit[k % 2];
        advfe_stepper *stepper =
            stepper_for_method(&p, m, CONSISTENT, (1.7 + 0.1 * k) * limit_of(&p, m, CONSISTENT));
        double *field = sample_scalar(p.mesh, leaving_blob);
        advfe_status status = ADVFE_OK;
        for (int count = 0; count < 200 && status == ADVFE_OK; count++) {
            assert_between(largest_magnitude(field, p.nodes), 0, 1.1);
            status = advfe_stepper_advance(stepper, field, 1);
        }
        assert_fails(status, ADVFE_ERROR_UNSTABLE, "step");
    }
}

static void check_loose_run(const problem *p, method m, advfe_mass mass) {
    for (int forced = 0; has_limit(m) && forced <= 1; forced++) {
        advfe_stepper *stepper = stepper_for_method(p, m, mass, 0.99 * limit_of(p, m, mass));
        with_option(with_option(stepper, ADVFE_OPTION_TOLERANCE, 1e-4), ADVFE_OPTION_SOLVER,
                    ADVFE_SOLVER_ITERATIVE);
        assert_ok(advfe_stepper_set_source(stepper, forced ? rough_field(p) : NULL));
        advanced_singly(p, stepper, sample_scalar(p->mesh, smooth_field), 50);
    }
}

static void the_error_of_a_loose_tolerance_is_not_taken_for_growth(void **state) {
    (void)state;
    const problem p = model_problem(2, 8);
    for_each_method(METHOD_COUNT, &p, check_loose_run);
}

/* The cells grow a thousandfold from the floor to the top. */
static problem graded_vortex(void) {
    mesh_arrays box = arrays_of_mesh(unit_box(2, 20, 0));
    double *stream = zeros(box.node_count);
    for (int32_t node = 0; node < box.node_count; node++) {
        double *x = box.coordinates + 2 * node;
        x[1] = (pow(1000, x[1]) - 1) / 999;
        stream[node] = (1 + x[0]) * sin(M_PI * x[0]) * sin(M_PI * x[1]) / M_PI;
    }
    problem p = problem_on(mesh_from_arrays(box), NULL);
    use_stream_function(&p, stream);
    return p;
}

static double high_hill(const double *x) {
    return exp(-(pow(x[0] - 0.5, 2) + pow(x[1] - 0.7, 2)) / 0.02);
}

static void an_offset_does_not_hide_an_instability_on_a_graded_mesh(void **state) {
    (void)state;
    static const struct {
        method m;
        double too_long;
        int steps; /* in which that does harm */
    } cases[] = {{{ADVFE_SCHEME_RK4, 0}, 1.01, 280},
                 {{ADVFE_SCHEME_REGULARIZED, 2}, 1.01, 280},
                 {{ADVFE_SCHEME_REGULARIZED2, 1}, 2, 2800},
                 {{ADVFE_SCHEME_REGULARIZED_CUSTOM, 0}, 1.3, 280},
                 {{ADVFE_SCHEME_LAX_WENDROFF, 0}, 1.2, 280}};
    static const double offsets[] = {0, 1600, -1e9};
    const problem p = graded_vortex();
    for (int k = 0; k < COUNT(cases) * COUNT(offsets); k++) {
        const method m = cases[k / COUNT(offsets)].m;
        const int steps = cases[k / COUNT(offsets)].steps;
        const double offset = offsets[k % COUNT(offsets)], limit = limit_of(&p, m, LUMPED);
        describe_case("%s, offset %g", advfe_scheme_name(m.scheme), offset);
        double *field =
            combined(1, sample_scalar(p.mesh, high_hill), offset, filled(1, p.nodes), p.nodes);
        advanced(&p, stepper_for_method(&p, m, LUMPED, limit), field, steps);
        advanced_singly(&p, stepper_for_method(&p, m, LUMPED, limit), field, steps);

        const double step = cases[k / COUNT(offsets)].too_long * limit;
        advfe_stepper *stepper = stepper_for_method(&p, m, LUMPED, step);
        assert_advance_fails(&p, stepper, field, steps, ADVFE_ERROR_UNSTABLE, "step");
        advfe_status status = ADVFE_OK;
        for (int call = 0; call < steps && status == ADVFE_OK; call++) {
            assert_arrays_near(combined(1, field, -offset, filled(1, p.nodes), p.nodes),
                               filled(1, p.nodes), p.nodes, 3);
            status = advfe_stepper_advance(stepper, field, 1);
        }
        assert_fails(status, ADVFE_ERROR_UNSTABLE, "step");
    }
}

/* An iteration's tolerance cannot be relative to the field alone. */
static void a_long_step_from_a_field_of_zero_converges(void **state) {
    (void)state;
    problem p = problem_in_flow(unit_box(2, 60, 0), uniform_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    const double *ends[2];
    for (int k = 0; k < 2; k++) {
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_THETA, CONSISTENT, 1e3 / 60);
        with_option(stepper, ADVFE_OPTION_SOLVER, k ? ADVFE_SOLVER_ITERATIVE : ADVFE_SOLVER_DIRECT);
        assert_ok(advfe_stepper_set_inflow(stepper, filled(1, p.nodes)));
        ends[k] = advanced(&p, stepper, zeros(p.nodes), 1);
    }
    assert_arrays_near(ends[1], ends[0], p.nodes, 1e-10);
    /* The step gives exp(−age/τ), and no water in the box is older than 1. */
    assert_between(integral_of(&p, ends[1]), exp(-60 / 1e3), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_scheme_that_always_grows_needs_leave_and_stops_at_overflow),
        owning_test(a_step_that_is_too_long_never_returns_garbage),
        owning_test(a_source_does_not_hide_an_instability_and_a_shorter_step_mends_it),
        owning_test(inflow_and_compression_do_not_hide_an_instability),
        owning_test(each_field_is_guarded_at_its_own_scale),
        owning_test(a_flow_that_speeds_up_past_the_limit_is_caught),
        owning_test(the_guard_never_fires_at_the_stable_step),
        owning_test(a_solver_that_cannot_converge_is_an_error),
        owning_test(a_source_does_not_hide_an_instability_of_lax_wendroff),
        owning_test(an_implicit_step_near_a_pole_is_refused_with_or_without_a_source),
        owning_test(a_field_that_has_left_may_decay_through_the_denormal_numbers),
        owning_test(implicit_lax_wendroff_runs_at_its_limit_and_not_beyond),
        owning_test(outflow_does_not_hide_an_instability),
        owning_test(the_error_of_a_loose_tolerance_is_not_taken_for_growth),
        owning_test(an_offset_does_not_hide_an_instability_on_a_graded_mesh),
        owning_test(a_long_step_from_a_field_of_zero_converges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

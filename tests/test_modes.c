/* In the forms that do not keep the norm, a growing mode of A is refused and a sound run is not. */
#include "tests/support/problem.h"

static const advfe_form forms[] = {ADVFE_FORM_CONVECTIVE, ADVFE_FORM_CONSERVATIVE};

/* A cavity whose lid moves at unit speed up to its corners, as a Stokes solver would give it. The
 * flow inside has the stream function 16x²(1 − x)² y²(y − 1), so near the corners it lags behind.
 */
static void cavity(const double *x, double *v) {
    const double s = x[0], y = x[1];
    const bool on_lid = y > 1 - 1e-9 && s > 1e-9 && s < 1 - 1e-9;
    v[0] = on_lid ? 1 : 16 * pow(s * (1 - s), 2) * y * (3 * y - 2);
    v[1] = 32 * s * (1 - s) * (1 - 2 * s) * y * y * (1 - y);
}

static double hill(const double *x) {
    return exp(-(pow(x[0] - 0.5, 2) + pow(x[1] - 0.7, 2)) / 0.02);
}

static double *spike(const problem *p) {
    const double *smooth = sample_scalar(p->mesh, hill), top = largest(smooth, p->nodes);
    double *field = zeros(p->nodes);
    for (int32_t node = 0; node < p->nodes; node++) {
        field[node] = smooth[node] == top;
    }
    return field;
}

static problem problem_in_form(int32_t divisions, vector_function velocity, advfe_form form) {
    problem p = problem_in_flow(unit_box(2, divisions, 0), velocity);
    use_form(&p, form);
    return p;
}

static void a_growing_mode_is_refused_with_its_cause(void **state) {
    (void)state;
    static const advfe_scheme schemes[] = {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_RK4,
                                           ADVFE_SCHEME_EXPONENTIAL};
    for (int k = 0; k < COUNT(forms) * COUNT(schemes); k++) {
        problem p = problem_in_form(20, cavity, forms[k % 2]);
        const double *start = sample_scalar(p.mesh, hill);
        advfe_stepper *stepper = stepper_for(&p, schemes[k / 2], CONSISTENT, 1);
        assert_ok(advfe_stepper_set_step(stepper, fmin(stable_step_of(stepper), 1)));
        const int64_t steps = llround(40 / advfe_stepper_step(stepper));
        assert_advance_fails(&p, stepper, start, steps, ADVFE_ERROR_UNSTABLE, "divergence");
        assert_advance_fails(&p, stepper, start, steps, ADVFE_ERROR_UNSTABLE, "balanced form");
        with_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 1);
        assert_true(largest_magnitude(advanced(&p, stepper, start, steps), p.nodes) > 1e3);
        use_form(&p, ADVFE_FORM_BALANCED); /* The remedy works. */
        with_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 0);
        assert_ok(advfe_stepper_set_step(stepper, 0.05));
        assert_between(largest_magnitude(advanced(&p, stepper, start, 800), p.nodes), 0, 1.2);
    }
}

static int pull_cavity(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t i = 0; i < 2 * p->nodes; i++) {
        values[i] = (1 + 0.1 * sin(time)) * p->velocity[i];
    }
    return 0;
}

/* The mode would reach about 1e4 times the hill. */
static void an_offset_a_source_or_a_larger_field_does_not_hide_it(void **state) {
    (void)state;
    enum { OFFSET, SOURCE, PULLED, CASES, STEPS = 400 };
    problem p = problem_in_form(20, cavity, ADVFE_FORM_CONVECTIVE);
    const int32_t n = p.nodes;
    const double *start = sample_scalar(p.mesh, hill);
    for (int kind = 0; kind < CASES; kind++) {
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, CONSISTENT, 0.05);
        assert_ok(advfe_stepper_set_field_count(stepper, 2));
        double *fields = filled(1e9, 2 * n), *source = zeros(2 * n);
        for (int32_t node = 0; node < n; node++) {
            fields[n + node] = kind == OFFSET   ? 1600 + start[node]
                               : kind == PULLED ? start[node]
                                                : 0;
            source[n + node] = start[node];
        }
        assert_ok(advfe_stepper_set_source(stepper, kind == SOURCE ? source : NULL));
        assert_ok(
            advfe_stepper_set_velocity_callback(stepper, kind == PULLED ? pull_cavity : NULL, &p));
        assert_advance_fails(&p, stepper, fields, STEPS, ADVFE_ERROR_UNSTABLE, "divergence");
    }
}

/* What a host does to a value after each call. `source` is 1 at one node, and 0 elsewhere. */
typedef double (*host)(double z, double source, int call);

static double idle(double z, double source, int call) {
    (void)source, (void)call;
    return z;
}

static double growing(double z, double source, int call) {
    (void)source, (void)call;
    return 1.01 * z;
}

static double swaying(double z, double source, int call) {
    (void)source;
    return (call % 2 ? 1.01 : 0.99) * z;
}

static double heating(double z, double source, int call) {
    (void)source, (void)call;
    return z + 0.01;
}

static double clipping(double z, double source, int call) {
    (void)source, (void)call;
    return fmin(fmax(z, 0), 1);
}

static double reacting(double z, double source, int call) {
    const double share = clipping(z, source, call);
    return z + 0.1 * share * (1 - share);
}

static double changing_units(double z, double source, int call) {
    (void)source;
    return (call % 20 < 10 ? 1e3 : 1e-3) * z;
}

static double injecting(double z, double source, int call) {
    (void)call;
    return z + source;
}

static double restarting(double z, double source, int call) {
    return call % 15 ? z : source;
}

static advfe_status run_with_host(const problem *p, advfe_stepper *stepper, host change,
                                  int calls) {
    double *field = sample_scalar(p->mesh, hill);
    const double *source = spike(p);
    advfe_status status = ADVFE_OK;
    for (int call = 0; call < calls && status == ADVFE_OK; call++) {
        status = advfe_stepper_advance(stepper, field, 1);
        for (int32_t node = 0; node < p->nodes; node++) {
            field[node] = change(field[node], source[node], call);
        }
    }
    return status;
}

static void a_host_that_changes_the_field_does_not_hide_it(void **state) {
    (void)state;
    static const host hosts[] = {idle, growing, swaying, heating};
    for (int k = 0; k < COUNT(forms) * COUNT(hosts); k++) {
        describe_case("form %d, host %d", forms[k % 2], k / 2);
        const problem p = problem_in_form(20, cavity, forms[k % 2]);
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 0.05);
        assert_fails(run_with_host(&p, stepper, hosts[k / 2], 700), ADVFE_ERROR_UNSTABLE,
                     "divergence");
    }
}

static void converging(const double *x, double *v) {
    v[0] = 0.5 - x[0];
    v[1] = 0.5 - x[1];
}

static void slowing(const double *x, double *v) {
    v[0] = 1 - 0.8 * x[0];
}

static void check_sound_runs(const problem *p, advfe_scheme scheme, advfe_mass mass, int steps) {
    static const host hosts[] = {growing,        heating,   clipping,  reacting,
                                 changing_units, injecting, restarting};
    const double step = 0.04, *none = zeros(p->nodes);
    for (int k = 0; k < COUNT(hosts); k++) {
        assert_ok(run_with_host(p, stepper_for(p, scheme, mass, step), hosts[k], steps));
    }
    const struct {
        const double *start, *source, *inflow;
    } runs[] = {{spike(p), NULL, NULL}, {none, spike(p), NULL}, {none, NULL, filled(1, p->nodes)}};
    for (int k = 0; k < COUNT(runs); k++) {
        advfe_stepper *stepper = stepper_for(p, scheme, mass, step);
        assert_ok(advfe_stepper_set_source(stepper, runs[k].source));
        assert_ok(advfe_stepper_set_inflow(stepper, runs[k].inflow));
        assert_arrays_near(advanced(p, stepper, runs[k].start, steps),
                           advanced_singly(p, stepper, runs[k].start, steps), p->nodes, 1e-11);
    }
}

static void spikes_sources_inflow_and_hosts_are_not_taken_for_a_mode(void **state) {
    (void)state;
    static const struct {
        vector_function velocity;
        advfe_boundary boundary;
        int steps;
    } flows[] = {{model_velocity, ADVFE_BOUNDARY_WALL, 100},
                 {uniform_velocity, ADVFE_BOUNDARY_OPEN, 60},
                 {slowing, ADVFE_BOUNDARY_OPEN, 100},
                 {converging, ADVFE_BOUNDARY_OPEN, 30}};
    for (int k = 0; k < COUNT(forms) * COUNT(flows); k++) {
        describe_case("form %d, flow %d", forms[k % 2], k / 2);
        problem p = problem_in_form(30, flows[k / 2].velocity, forms[k % 2]);
        use_boundary(&p, flows[k / 2].boundary);
        check_sound_runs(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, flows[k / 2].steps);
        check_sound_runs(&p, ADVFE_SCHEME_RK4, LUMPED, flows[k / 2].steps);
        release_owned(NULL);
    }
}

static void a_spike_that_has_scattered_may_gather_again(void **state) {
    (void)state;
    for (int k = 0; k < COUNT(forms); k++) {
        problem p = problem_in_form(60, model_velocity, forms[k]);
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 0.02);
        const double *start = spike(&p), *scattered = advanced_singly(&p, stepper, start, 200);
        assert_true(largest_magnitude(scattered, p.nodes) < 0.125);
        use_velocity(&p, scaled(-1, p.velocity, 2 * p.nodes));
        assert_arrays_near(advanced_singly(&p, stepper, scattered, 200), start, p.nodes, 1e-10);
    }
}

/* With div v = −2, a constant that the inflow follows is e^2t. */
static int compressed_constant(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t node = 0; node < p->nodes; node++) {
        values[node] = exp(2 * time);
    }
    return 0;
}

static double wide_hill(const double *x) {
    return exp(-(pow(x[0] - 0.5, 2) + pow(x[1] - 0.5, 2)) / 0.04);
}

static void true_compression_may_raise_a_density(void **state) {
    (void)state;
    problem p = problem_in_form(80, converging, ADVFE_FORM_CONSERVATIVE);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_PADE4, CONSISTENT, 0.05);
    const double *end = advanced_singly(&p, stepper, sample_scalar(p.mesh, wide_hill), 25);
    assert_relative(largest(end, p.nodes), exp(2.5), 0.02);

    assert_ok(advfe_stepper_set_time(stepper, 0));
    assert_ok(advfe_stepper_set_inflow_callback(stepper, compressed_constant, &p));
    assert_relative(integral_of(&p, advanced(&p, stepper, filled(1, p.nodes), 60)), exp(6), 1e-4);
}

static void spring(const double *x, double *v) {
    const double square = x[0] * x[0] + x[1] * x[1];
    v[0] = x[0] / (square + 0.01);
    v[1] = x[1] / (square + 0.01);
}

static double narrow_hill(const double *x) {
    return exp(-(x[0] * x[0] + x[1] * x[1]) / 0.02);
}

/* The hill spreads over the whole box, which raises its norm tenfold. */
static void true_expansion_may_spread_a_hill(void **state) {
    (void)state;
    mesh_arrays box = arrays_of_mesh(unit_box(2, 40, 0));
    for (int32_t k = 0; k < 2 * box.node_count; k++) {
        box.coordinates[k] = 2 * box.coordinates[k] - 1;
    }
    problem p = problem_in_flow(mesh_from_arrays(box), spring);
    use_form(&p, ADVFE_FORM_CONVECTIVE);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_THETA, CONSISTENT, 0.05);
    const double *end = advanced_singly(&p, stepper, sample_scalar(p.mesh, narrow_hill), 40);
    for (int32_t node = 0; node < p.nodes; node++) {
        assert_between(end[node], 0.5, 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_growing_mode_is_refused_with_its_cause),
        owning_test(an_offset_a_source_or_a_larger_field_does_not_hide_it),
        owning_test(a_host_that_changes_the_field_does_not_hide_it),
        owning_test(spikes_sources_inflow_and_hosts_are_not_taken_for_a_mode),
        owning_test(a_spike_that_has_scattered_may_gather_again),
        owning_test(true_compression_may_raise_a_density),
        owning_test(true_expansion_may_spread_a_hill),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* A velocity that changes, pushed between steps or pulled by a callback. */
#include "tests/support/formulas.h"

#include <malloc.h>
#include <string.h>

/* v(t) = cos 2t × first + sin 3t × second. The operators of the two do not commute. */
typedef struct {
    const double *first, *second;
    int32_t count;
} blend;

static blend blend_for(const problem *p) {
    return (blend){p->velocity, sample_vector(p->mesh, compressible_velocity), 2 * p->nodes};
}

static int pull_blend(double time, double *values, void *context) {
    const blend *flow = context;
    for (int32_t i = 0; i < flow->count; i++) {
        values[i] += cos(2 * time) * flow->first[i] + sin(3 * time) * flow->second[i];
    }
    return 0;
}

static double *blend_at(blend *flow, double time) {
    double *values = zeros(flow->count);
    pull_blend(time, values, flow);
    return values;
}

static int pull_forcing(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t node = 0; node < p->nodes; node++) {
        values[node] = cos(5 * time + advfe_mesh_coordinates(p->mesh)[2 * node]);
    }
    return 0;
}

/* The second flow follows the boundary, so the inflow matrix is that of the first, scaled. */
typedef struct {
    problem p;
    reference first, second;
} equation;

static equation equation_for(const problem *p, advfe_mass mass) {
    problem second = *p;
    second.velocity = blend_for(p).second;
    return (equation){*p, reference_for(p, mass), reference_for(&second, mass)};
}

/* u' at a time, with inflow and a source if the boundary is open. */
static double *rate_of(equation *e, double time, const double *u) {
    const int32_t n = e->p.nodes;
    double *rate = combined(-cos(2 * time), dense_apply(e->first.a, u), -sin(3 * time),
                            dense_apply(e->second.a, u), n);
    if (e->p.open) {
        double *forcing = zeros(n);
        pull_forcing(time, forcing, &e->p);
        forcing = dense_apply(e->first.from_field, forcing);
        rate = combined(
            1, rate, 1,
            combined(1, forcing, cos(2 * time), dense_apply(e->first.inflow, forcing), n), n);
    }
    return rate;
}

/* The classical Runge–Kutta method, with steps far shorter than any under test. */
static double *exact_at(const problem *p, advfe_mass mass, const double *start, double end) {
    enum { STEPS = 400 };
    equation e = equation_for(p, mass);
    const double step = end / STEPS, nodes[] = {0, 0.5, 0.5, 1}, weights[] = {1, 2, 2, 1};
    const double *u = dense_apply(e.first.from_field, start);
    for (int k = 0; k < STEPS; k++) {
        const double *next = u, *rate = u;
        for (int stage = 0; stage < 4; stage++) {
            rate = rate_of(&e, (k + nodes[stage]) * step,
                           combined(1, u, nodes[stage] * step, rate, p->nodes));
            next = combined(1, next, weights[stage] * step / 6, rate, p->nodes);
        }
        u = next;
    }
    return dense_apply(e.first.to_field, u);
}

static advfe_stepper *pulling(const problem *p, method m, advfe_mass mass, double step,
                              blend *flow) {
    advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
    assert_ok(advfe_stepper_set_velocity_callback(stepper, pull_blend, flow));
    return stepper;
}

static void check_orders(problem *p, advfe_mass mass) {
    const double end = 0.4, *start = sample_scalar(p->mesh, smooth_field),
                 *exact = exact_at(p, mass, start, end);
    blend flow = blend_for(p);
    for (int i = 0; i < LINEAR_COUNT; i++) {
        const int steady = order_on_a_fixed_mesh(methods[i]),
                  order = steady == 0 || steady > 4 ? 4 : steady;
        const int coarse = order == 4 ? 12 : 100;
        if (p->open && needs_skew(methods[i])) {
            continue;
        }
        double errors[2];
        for (int k = 0; k < 2; k++) {
            advfe_stepper *stepper = pulling(p, methods[i], mass, end / (coarse << k), &flow);
            with_option(stepper, ADVFE_OPTION_ALLOW_GROWTH,
                        order < 4 && methods[i].scheme != ADVFE_SCHEME_CRANK_NICOLSON);
            assert_ok(advfe_stepper_set_inflow_callback(stepper, p->open ? pull_forcing : NULL, p));
            assert_ok(advfe_stepper_set_source_callback(stepper, p->open ? pull_forcing : NULL, p));
            errors[k] = distance(p, mass, advanced(p, stepper, start, coarse << k), exact);
        }
        assert_near(log2(errors[0] / errors[1]), order, 0.15);
    }
}

static void a_pulled_velocity_keeps_the_order_up_to_four(void **state) {
    (void)state;
    problem p = problem_in_flow(irregular_box(2, 5, &(generator){1}), model_velocity);
    check_orders(&p, CONSISTENT);
    check_orders(&p, LUMPED);
}

static void the_order_holds_with_inflow_and_a_source_in_every_form(void **state) {
    (void)state;
    for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
        problem p = problem_in_flow(irregular_box(2, 4, &(generator){2}), uniform_velocity);
        use_form(&p, form);
        use_boundary(&p, ADVFE_BOUNDARY_OPEN);
        check_orders(&p, form == ADVFE_FORM_CONSERVATIVE ? LUMPED : CONSISTENT);
        release_owned(NULL);
    }
}

static void pushing_the_velocity_at_mid_step_equals_pulling_it(void **state) {
    (void)state;
    const advfe_scheme schemes[] = {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_LAX_WENDROFF,
                                    ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, ADVFE_SCHEME_FCT};
    for (int k = 0; k < 2 * COUNT(schemes); k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        problem p = model_problem(2, 7);
        blend flow = blend_for(&p);
        const double step = 0.01, *before = applied(&p, ADVFE_MATRIX_K, rough_field(&p));
        const double *pulled = advanced(
            &p, pulling(&p, (method){schemes[k / 2], 0}, mass, step, &flow), rough_field(&p), 30);
        assert_same_bits(applied(&p, ADVFE_MATRIX_K, rough_field(&p)), before, p.nodes);

        advfe_stepper *stepper = stepper_for(&p, schemes[k / 2], mass, step);
        double *pushed = rough_field(&p);
        for (int count = 0; count < 30; count++) {
            use_velocity(&p, blend_at(&flow, (count + 0.5) * step));
            assert_ok(advfe_stepper_advance(stepper, pushed, 1));
        }
        assert_arrays_near(pulled, pushed, p.nodes, 1e-12);
    }
}

static void a_pulled_velocity_keeps_the_norm_and_can_be_run_backwards(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){3});
    blend flow = blend_for(&p);
    for (int k = 0; k < 2 * UNITARY_COUNT; k++) {
        const advfe_mass mass = (advfe_mass)(k % 2);
        const int steps = k < 4 ? 1000 : 50;
        advfe_stepper *stepper =
            pulling(&p, (method){unitary_schemes[k / 2], 0}, mass, 0.03, &flow);
        const double *start = rough_field(&p), *end = advanced(&p, stepper, start, steps);
        assert_relative(norm_of(&p, mass, end), norm_of(&p, mass, start), 1e-12);
        assert_ok(advfe_stepper_set_step(stepper, -0.03));
        assert_arrays_near(advanced(&p, stepper, end, steps), start, p.nodes, 1e-10);
    }
}

static void a_pulled_velocity_keeps_the_balance_of_mass(void **state) {
    (void)state;
    problem p = problem_in_flow(irregular_box(2, 6, &(generator){4}), rotation_velocity);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    use_form(&p, ADVFE_FORM_CONSERVATIVE);
    blend flow = blend_for(&p);
    const advfe_scheme schemes[] = {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_PADE4,
                                    ADVFE_SCHEME_RK4, ADVFE_SCHEME_EXPONENTIAL, ADVFE_SCHEME_FCT};
    for (int k = 0; k < COUNT(schemes); k++) {
        advfe_stepper *stepper = pulling(&p, (method){schemes[k], 0}, CONSISTENT, 0.02, &flow);
        const double *start = sample_scalar(p.mesh, smooth_field);
        assert_ok(advfe_stepper_set_inflow(stepper, start));
        const double change =
            integral_of(&p, advanced(&p, stepper, start, 80)) - integral_of(&p, start);
        assert_true(balance_of(stepper, ADVFE_BALANCE_INFLOW) > 0.1);
        assert_near(change,
                    balance_of(stepper, ADVFE_BALANCE_INFLOW) -
                        balance_of(stepper, ADVFE_BALANCE_OUTFLOW),
                    1e-12);
    }
}

/* LeVeque's swirl, which cos(πt/1.5) slows and reverses. */
static void swirl(const double *x, double *v) {
    v[0] = pow(sin(M_PI * x[0]), 2) * sin(2 * M_PI * x[1]);
    v[1] = -pow(sin(M_PI * x[1]), 2) * sin(2 * M_PI * x[0]);
}

static int pull_swirl(double time, double *values, void *context) {
    const problem *p = context;
    for (int32_t i = 0; i < 2 * p->nodes; i++) {
        values[i] = cos(M_PI * time / 1.5) * p->velocity[i];
    }
    return 0;
}

static void the_reversing_vortex_returns(void **state) {
    (void)state;
    static const struct {
        advfe_scheme scheme;
        double error;
    } rows[] = {{ADVFE_SCHEME_CRANK_NICOLSON, 1e-12},
                {ADVFE_SCHEME_PADE4, 1e-12},
                {ADVFE_SCHEME_RK4, 1e-5},
                {ADVFE_SCHEME_FCT, 0.05}};
    problem p = problem_in_flow(unit_box(2, 40, 0), swirl);
    const double *start = sample_scalar(p.mesh, model_hill), norm = norm_of(&p, CONSISTENT, start);
    for (int k = 0; k < COUNT(rows); k++) {
        advfe_stepper *stepper = stepper_for(&p, rows[k].scheme, CONSISTENT, 0.005);
        assert_ok(advfe_stepper_set_velocity_callback(stepper, pull_swirl, &p));
        const double *middle = advanced(&p, stepper, start, 150);
        assert_true(distance(&p, CONSISTENT, middle, start) > 0.5 * norm);
        assert_near(distance(&p, CONSISTENT, advanced(&p, stepper, middle, 150), start), 0,
                    rows[k].error * norm);
    }
}

/* A sanitizer replaces malloc, and counts for itself. */
// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak));

static double bytes_in_use(void) {
    if (__sanitizer_get_current_allocated_bytes) {
        return (double)__sanitizer_get_current_allocated_bytes();
    }
    const struct mallinfo2 usage = mallinfo2();
    return (double)(usage.uordblks + usage.hblkhd);
}

static void a_thousand_updates_leave_memory_flat(void **state) {
    (void)state;
    const double at_first = bytes_in_use();
    const problem p = model_problem(2, 10);
    blend flow = blend_for(&p);
    advfe_stepper *steppers[] = {
        with_option(stepper_for(&p, ADVFE_SCHEME_PADE4, CONSISTENT, 0.005), ADVFE_OPTION_SOLVER,
                    ADVFE_SOLVER_DIRECT),
        stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, 0.005),
        stepper_for(&p, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 0.005),
        stepper_for(&p, ADVFE_SCHEME_FCT, LUMPED, 0.005),
        pulling(&p, (method){ADVFE_SCHEME_RK4, 0}, CONSISTENT, 0.005, &flow)};
    double *field = rough_field(&p), *velocity = zeros(flow.count), settled = 0;
    for (int update = 0; update < 1100; update++) {
        settled = update == 100 ? bytes_in_use() : settled;
        pull_blend(0.05 * update, memset(velocity, 0, (size_t)flow.count * sizeof(double)), &flow);
        assert_ok(advfe_operators_set_velocity(p.operators, velocity));
        for (int k = 0; k < COUNT(steppers); k++) {
            assert_ok(advfe_stepper_advance(steppers[k], field, 1));
        }
    }
    /* The smallest block, lost at each update, would be 32,000 bytes. */
    assert_true(settled > at_first);
    assert_near(bytes_in_use(), settled, 16000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_pulled_velocity_keeps_the_order_up_to_four),
        owning_test(the_order_holds_with_inflow_and_a_source_in_every_form),
        owning_test(pushing_the_velocity_at_mid_step_equals_pulling_it),
        owning_test(a_pulled_velocity_keeps_the_norm_and_can_be_run_backwards),
        owning_test(a_pulled_velocity_keeps_the_balance_of_mass),
        owning_test(the_reversing_vortex_returns),
        owning_test(a_thousand_updates_leave_memory_flat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

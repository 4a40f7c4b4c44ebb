/* What the schemes and the forms keep. */
#include "tests/support/formulas.h"

/* In each way that a stepper can take them, 1,000 steps keep its invariant. */
static void check_drift(const problem *p, advfe_scheme scheme, advfe_mass mass, double step) {
    const double *start =
        combined(1, sample_scalar(p->mesh, plateau), 0.2, rough_field(p), p->nodes);
    for (advfe_solver solver = ADVFE_SOLVER_AUTOMATIC; solver <= ADVFE_SOLVER_ITERATIVE; solver++) {
        advfe_stepper *stepper =
            with_option(stepper_for(p, scheme, mass, step), ADVFE_OPTION_SOLVER, solver);
        const double *end = solver == ADVFE_SOLVER_AUTOMATIC
                                ? advanced(p, stepper, start, 1000)
                                : advanced_singly(p, stepper, start, 1000);
        assert_relative(invariant_of(stepper, end), invariant_of(stepper, start), 1e-12);
        assert_true(distance(p, mass, end, start) > 1e-3);
    }
}

static void the_norm_drifts_by_less_than_1e_12_in_a_thousand_steps(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        const problem p = small_problem(dimension, &(generator){1});
        for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
            const double step = (dimension == 1 ? 6 : 0.9 * dimension - 1.7) /
                                bound_of(&p, mass, ADVFE_BOUND_NORM_A);
            for (int k = 0; k < UNITARY_COUNT; k++) {
                check_drift(&p, unitary_schemes[k], mass, step);
            }
            const method m = {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, 0};
            check_drift(&p, m.scheme, mass, working_step(&p, m, mass));
        }
    }
}

static void the_norm_does_not_drift_on_the_model_problem(void **state) {
    (void)state;
    const problem p = model_problem(2, 16);
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        check_drift(&p, ADVFE_SCHEME_CRANK_NICOLSON, mass, 0.02);
        check_drift(&p, ADVFE_SCHEME_PADE4, mass, 0.02);
    }
}

/* ‖Xu‖ for the unknown u of a field. */
static double norm_under(const reference *r, dense x, const double *field) {
    const double *image = dense_apply(x, dense_apply(r->from_field, field));
    return sqrt(dot(image, image, x.size));
}

static void the_unitary_schemes_keep_the_norms_of_az_and_aaz(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){2});
    const double *start = sample_scalar(p.mesh, smooth_field);
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        const reference r = reference_for(&p, mass);
        for (int k = 0; k < UNITARY_COUNT; k++) {
            const double *end =
                advanced_singly(&p, stepper_for(&p, unitary_schemes[k], mass, 0.1), start, 200);
            dense power = dense_identity(p.nodes);
            for (int exponent = 0; exponent <= 2; exponent++) {
                assert_relative(norm_under(&r, power, end), norm_under(&r, power, start), 1e-12);
                power = dense_multiply(power, r.a);
            }
        }
    }
}

static void check_invariant(const problem *p, method m, advfe_mass mass) {
    const reference r = reference_for(p, mass);
    const double step = working_step(p, m, mass), *start = rough_field(p);
    advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
    const bool has_e = m.scheme == ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF;
    const dense e = dense_add(1, dense_identity(p->nodes), has_e ? -step * step / 12 : 0, r.q);
    const dense root = dense_transpose(dense_cholesky(e));
    const double expected =
        m.scheme == ADVFE_SCHEME_FCT ? integral_of(p, start) : norm_under(&r, root, start);
    assert_relative(invariant_of(stepper, start), expected, 1e-13);
    if (has_e) {
        const double *end = advanced(p, stepper, start, 1000);
        assert_relative(norm_under(&r, root, end), expected, 1e-12);
        assert_true(fabs(norm_of(p, mass, end) / norm_of(p, mass, start) - 1) > 1e-4);
    }
}

static void the_invariant_is_the_norm_or_the_e_norm_or_the_integral(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){3});
    for_each_method(METHOD_COUNT, &p, check_invariant);
}

static void check_reversal(const problem *p, method m, advfe_mass mass) {
    if (!advfe_scheme_is_reversible(m.scheme)) {
        assert_fails(advfe_stepper_set_step(stepper_for(p, m.scheme, mass, 1), -0.25),
                     ADVFE_ERROR_ARGUMENT, "-0.25");
        return;
    }
    const double step = working_step(p, m, mass), *start = rough_field(p);
    problem own = problem_on(p->mesh, p->velocity);
    advfe_stepper *stepper = stepper_for(&own, m.scheme, mass, step);
    const double *end = advanced(p, stepper, start, 50);
    assert_true(distance(p, mass, end, start) > 0.1);

    assert_ok(advfe_stepper_set_step(stepper, -step));
    assert_arrays_near(advanced(p, stepper, end, 50), start, p->nodes, 1e-12);
    assert_near(advfe_stepper_time(stepper), 0, 1e-13);
    assert_arrays_near(advanced_singly(p, stepper_for(p, m.scheme, mass, -step), end, 50), start,
                       p->nodes, 1e-12);

    assert_ok(advfe_stepper_set_step(stepper, step));
    use_velocity(&own, scaled(-1, p->velocity, p->nodes * advfe_mesh_dimension(p->mesh)));
    assert_arrays_near(advanced(p, stepper, end, 50), start, p->nodes, 1e-12);
}

static void the_opposite_velocity_or_step_returns_the_start(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        const problem p = small_problem(dimension, &(generator){4});
        for_each_method(METHOD_COUNT, &p, check_reversal);
    }
}

/* Each form keeps its own quantity in a compressible flow, and neither of the other two. */
static void each_form_keeps_its_own_quantity(void **state) {
    (void)state;
    for (int k = 0; k < 18; k++) {
        const int dimension = 1 + k % 3;
        const advfe_mass mass = (advfe_mass)(k / 9);
        problem p =
            problem_in_flow(irregular_box(dimension, 36 / (dimension * dimension), &(generator){5}),
                            compressible_velocity);
        use_form(&p, (advfe_form)(k / 3 % 3));
        const double *start = sample_scalar(p.mesh, smooth_field), *one = filled(1, p.nodes);
        for (int s = 0; s < UNITARY_COUNT; s++) {
            advfe_stepper *stepper = stepper_for(&p, unitary_schemes[s], mass, 0.02);
            const double *end = advanced(&p, stepper, start, 25);
            const double changes[] = {
                [ADVFE_FORM_SYMMETRIC] = norm_of(&p, mass, end) / norm_of(&p, mass, start) - 1,
                [ADVFE_FORM_CONSERVATIVE] = integral_of(&p, end) / integral_of(&p, start) - 1,
                [ADVFE_FORM_CONVECTIVE] =
                    largest_difference(advanced(&p, stepper, one, 25), one, p.nodes)};
            for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
                assert_between(fabs(changes[form]), form == p.form ? 0 : 1e-6,
                               form == p.form ? 1e-12 : 10);
            }
        }
    }
}

static void check_integral(const problem *p, method m, advfe_mass mass) {
    if (m.scheme != ADVFE_SCHEME_NONSTANDARD) {
        const double *start = sample_scalar(p->mesh, smooth_field);
        advfe_stepper *stepper = stepper_for_method(p, m, mass, working_step(p, m, mass));
        assert_relative(integral_of(p, advanced(p, stepper, start, 20)), integral_of(p, start),
                        1e-12);
    }
}

static void a_stream_function_keeps_the_integral_in_every_form(void **state) {
    (void)state;
    generator random = {6};
    problem p = small_problem(2, &random);
    use_stream_function(&p, random_stream(p.mesh, &random));
    for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
        use_form(&p, form);
        for_each_method(METHOD_COUNT, &p, check_integral);
    }
}

static void logistic_velocity(const double *x, double *v) {
    v[0] = x[0] * (1 - x[0]);
}

/* Along x' = x(1 − x), a start z⁰ becomes z⁰(x₀) (dx₀/dx)^p, with p = ½, 1 and 0 for the forms. */
static double logistic_error(advfe_form form, int32_t divisions) {
    const double powers[] = {0.5, 1, 0};
    problem p = problem_in_flow(unit_box(1, divisions, 0), logistic_velocity);
    double *exact = zeros(p.nodes);
    for (int32_t node = 0; node < p.nodes; node++) {
        const double x = advfe_mesh_coordinates(p.mesh)[node], denominator = x + (1 - x) * M_E;
        exact[node] = smooth_field((double[3]){x / denominator}) *
                      pow(M_E / (denominator * denominator), powers[form]);
    }
    use_form(&p, form);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_PADE4, CONSISTENT, 0.02);
    return distance(&p, CONSISTENT, advanced(&p, stepper, sample_scalar(p.mesh, smooth_field), 50),
                    exact);
}

/* Galerkin's method is of first order at least. */
static void each_form_converges_to_its_own_equation(void **state) {
    (void)state;
    for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
        assert_between(logistic_error(form, 800), 0, fmin(1e-4, logistic_error(form, 200) / 4));
    }
}

static void a_density_carried_as_its_root_keeps_its_mass_and_sign(void **state) {
    (void)state;
    problem p = problem_in_flow(irregular_box(2, 24, &(generator){7}), compressible_velocity);
    const double *start = sample_scalar(p.mesh, plateau);
    double *density = scaled(3, start, p.nodes);
    assert_ok(advfe_field_from_density(p.operators, density, density));
    assert_ok(advfe_stepper_advance(stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, 0.01),
                                    density, 100));
    assert_ok(advfe_field_to_density(p.operators, density, density));
    assert_relative(integral_of(&p, density), 3 * integral_of(&p, start), 1e-12);
    assert_true(smallest(density, p.nodes) >= 0);

    use_form(&p, ADVFE_FORM_CONSERVATIVE);
    const double *direct =
        advanced(&p, stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, 0.01), start, 100);
    assert_true(smallest(direct, p.nodes) < -0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_norm_drifts_by_less_than_1e_12_in_a_thousand_steps),
        owning_test(the_norm_does_not_drift_on_the_model_problem),
        owning_test(the_unitary_schemes_keep_the_norms_of_az_and_aaz),
        owning_test(the_invariant_is_the_norm_or_the_e_norm_or_the_integral),
        owning_test(the_opposite_velocity_or_step_returns_the_start),
        owning_test(each_form_keeps_its_own_quantity),
        owning_test(a_stream_function_keeps_the_integral_in_every_form),
        owning_test(each_form_converges_to_its_own_equation),
        owning_test(a_density_carried_as_its_root_keeps_its_mass_and_sign),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Each linear scheme against a dense evaluation of its formula, and its order. */
#include "tests/support/formulas.h"

static void check_formula(const problem *p, method m, advfe_mass mass) {
    enum { STEPS = 7 };
    const reference r = reference_for(p, mass);
    const double step = working_step(p, m, mass), *start = rough_field(p);
    const double *expected = transformed(&r, step_matrix(&r, m, step), start, STEPS);
    for (advfe_solver solver = ADVFE_SOLVER_AUTOMATIC; solver <= ADVFE_SOLVER_ITERATIVE; solver++) {
        for (int fuse = 0; fuse <= 1; fuse++) {
            advfe_stepper *stepper = stepper_for_method(p, m, mass, step);
            with_option(with_option(stepper, ADVFE_OPTION_SOLVER, solver), ADVFE_OPTION_FUSE_STEPS,
                        fuse);
            if (p->form != ADVFE_FORM_SYMMETRIC) { /* The formula has growing modes too. */
                with_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 1);
            }
            assert_arrays_near(advanced(p, stepper, start, STEPS), expected, p->nodes, 1e-11);
        }
    }
}

static void each_scheme_is_its_formula(void **state) {
    (void)state;
    for (int dimension = 1; dimension <= 3; dimension++) {
        const problem p = small_problem(dimension, &(generator){1});
        for_each_method(LINEAR_COUNT, &p, check_formula);
        release_owned(NULL);
    }
}

static void each_scheme_is_its_formula_in_every_form_and_with_open_boundaries(void **state) {
    (void)state;
    for (advfe_form form = ADVFE_FORM_SYMMETRIC; form <= ADVFE_FORM_CONVECTIVE; form++) {
        for (int dimension = 1; dimension <= 3; dimension++) {
            generator random = {2};
            problem p = small_problem(dimension, &random);
            use_form(&p, form);
            if (form == ADVFE_FORM_SYMMETRIC || dimension == 2) {
                use_boundary(&p, ADVFE_BOUNDARY_OPEN);
                use_velocity(&p,
                             combined(0.3, p.velocity, 1, sample_vector(p.mesh, uniform_velocity),
                                      p.nodes * dimension));
            }
            for_each_method(LINEAR_COUNT, &p, check_formula);
            release_owned(NULL);
        }
    }
}

static void each_scheme_is_its_formula_with_a_stream_function(void **state) {
    (void)state;
    generator random = {3};
    problem p = small_problem(2, &random);
    use_stream_function(&p, random_stream(p.mesh, &random));
    for_each_method(LINEAR_COUNT, &p, check_formula);
}

static void the_parameters_have_their_defaults(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){4});
    const reference r = reference_for(&p, LUMPED);
    const method defaults[] = {{ADVFE_SCHEME_THETA, 1},
                               {ADVFE_SCHEME_REGULARIZED, 2},
                               {ADVFE_SCHEME_REGULARIZED2, 1},
                               {ADVFE_SCHEME_NONSTANDARD, 1}};
    for (int k = 0; k < COUNT(defaults); k++) {
        const double step = working_step(&p, defaults[k], LUMPED), *start = rough_field(&p);
        assert_arrays_near(
            advanced(&p, stepper_for(&p, defaults[k].scheme, LUMPED, step), start, 3),
            transformed(&r, step_matrix(&r, defaults[k], step), start, 3), p.nodes, 1e-11);
    }
}

/* R = β KᵀB⁻¹K gives `regularized`. It is full, counts from 1, and each entry comes in halves. */
static void a_regularizer_may_have_any_pattern_and_repeated_entries(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){5});
    const int n = p.nodes;
    const method m = {ADVFE_SCHEME_REGULARIZED, 3};
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        const reference r = reference_for(&p, mass);
        const dense root = dense_multiply(r.a, r.from_field);
        const dense full = dense_multiply(dense_transpose(root), root);
        const sparse_rows rows = {owned_memory(n + 1, sizeof(int64_t)),
                                  owned_memory(2 * n * n, sizeof(int32_t)), zeros(2 * n * n)};
        for (int row = 0; row <= n; row++) {
            rows.row_starts[row] = 2 * n * row + 1;
        }
        for (int k = 0; k < 2 * n * n; k++) {
            rows.columns[k] = n - k % n;
            rows.values[k] = m.parameter / 2 * *dense_at(full, k / (2 * n), n - 1 - k % n);
        }
        const double limit = reference_limit(&r, m), step = 0.9 * limit, *start = rough_field(&p);
        advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_REGULARIZED_CUSTOM, mass, step);
        advanced(&p, stepper, zeros(n), 1);
        stable_step_of(stepper);
        assert_ok(
            advfe_stepper_set_regularizer(stepper, rows.row_starts, rows.columns, rows.values, 1));
        assert_arrays_near(advanced(&p, stepper, start, 5),
                           transformed(&r, step_matrix(&r, m, step), start, 5), n, 1e-11);
        assert_between(stable_step_of(stepper), (1 - 1e-4) * limit, limit);
    }
}

static void check_order(const problem *p, method m, advfe_mass mass) {
    const int order = order_on_a_fixed_mesh(m), coarse = order >= 6 ? 2 : order == 4 ? 8 : 128;
    const reference r = reference_for(p, mass);
    const double end = 2 / dense_norm(r.a), *start = rough_field(p);
    const double *exact = transformed(&r, dense_exponential(dense_scale(-end, r.a)), start, 1);
    double errors[2];
    for (int k = 0; k < 2; k++) {
        advfe_stepper *stepper = stepper_for_method(p, m, mass, end / (coarse << k));
        errors[k] = distance(p, mass, advanced(p, stepper, start, coarse << k), exact);
    }
    if (order == 0) {
        assert_near(largest(errors, 2), 0, 1e-12);
    } else {
        assert_near(log2(errors[0] / errors[1]), order, 0.05);
    }
}

static void each_scheme_converges_at_its_order(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){6});
    for_each_method(LINEAR_COUNT, &p, check_order);
}

static void the_schemes_can_be_listed(void **state) {
    (void)state;
    static const struct {
        const char *name;
        int order, conservative, reversible;
    } rows[] = {
        {"euler", 1, 0, 0},
        {"rk2", 2, 0, 0},
        {"nonstandard", 1, 0, 0},
        {"regularized", 1, 0, 0},
        {"regularized2", 2, 0, 0},
        {"regularized_custom", 1, 0, 0},
        {"lax_wendroff", 2, 0, 0},
        {"theta", 1, 0, 0},
        {"crank_nicolson", 2, 1, 1},
        {"pade4", 4, 1, 1},
        {"implicit_lax_wendroff", 2, 1, 1},
        {"pade6", 6, 1, 1},
        {"pade8", 8, 1, 1},
        {"rk4", 4, 0, 0},
        {"exponential", 0, 1, 1},
        {"fct", 1, 0, 0},
        {"radau3", 3, 0, 0},
    };
    assert_int_equal(advfe_scheme_count(), COUNT(rows));
    for (int k = 0; k < COUNT(rows); k++) {
        advfe_scheme scheme = ADVFE_SCHEME_FCT;
        assert_ok(advfe_scheme_from_name(rows[k].name, &scheme));
        assert_int_equal(scheme, k);
        assert_string_equal(advfe_scheme_name(scheme), rows[k].name);
        assert_int_equal(advfe_scheme_order(scheme), rows[k].order);
        assert_int_equal(advfe_scheme_is_conservative(scheme), rows[k].conservative);
        assert_int_equal(advfe_scheme_is_reversible(scheme), rows[k].reversible);
    }
    for (int k = -1; k <= advfe_scheme_count(); k += advfe_scheme_count() + 1) {
        assert_null(advfe_scheme_name((advfe_scheme)k));
        assert_int_equal(advfe_scheme_order((advfe_scheme)k), -1);
        assert_false(advfe_scheme_is_conservative((advfe_scheme)k));
        assert_false(advfe_scheme_is_reversible((advfe_scheme)k));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(each_scheme_is_its_formula),
        owning_test(each_scheme_is_its_formula_in_every_form_and_with_open_boundaries),
        owning_test(each_scheme_is_its_formula_with_a_stream_function),
        owning_test(the_parameters_have_their_defaults),
        owning_test(a_regularizer_may_have_any_pattern_and_repeated_entries),
        owning_test(each_scheme_converges_at_its_order),
        owning_test(the_schemes_can_be_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

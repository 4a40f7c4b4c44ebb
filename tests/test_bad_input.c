/* Bad input gets a status and a message that names it, and changes nothing. */
#include "tests/support/formulas.h"

#include <stdio.h>
#include <string.h>

#define assert_refused(call, text) assert_fails((call), ADVFE_ERROR_ARGUMENT, (text))

static const double not_finite[] = {NAN, INFINITY, -INFINITY};

static const char *as_text(double value) {
    static char text[32];
    snprintf(text, sizeof text, "%g", value);
    return text;
}

static double *spoiled(const double *values, int64_t count, int64_t place, double value) {
    double *copy = copy_of(values, count);
    copy[place] = value;
    return copy;
}

static int constant_one(int32_t point_count, const double *points, double *values, void *context) {
    (void)points;
    (void)context;
    for (int32_t i = 0; i < point_count; i++) {
        values[i] = 1;
    }
    return 0;
}

static int never_stop(int64_t steps, double time, const double *field, void *context) {
    (void)steps;
    (void)time;
    (void)field;
    (void)context;
    return 0;
}

static void the_operators_name_a_null_argument(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    const sparse_rows rows = exported(&p, ADVFE_MATRIX_K, 0);
    advfe_operators *operators = p.operators, *made = operators;
    double *x = rough_field(&p);
    int64_t count = 0;
    assert_refused(advfe_operators_create(NULL, &made), "mesh");
    assert_null(made);
    assert_refused(advfe_operators_create(p.mesh, NULL), "operators");
    assert_refused(advfe_operators_set_velocity(NULL, x), "operators");
    assert_refused(advfe_operators_set_velocity(operators, NULL), "nodal_velocity");
    assert_refused(advfe_operators_set_cell_velocity(NULL, x), "operators");
    assert_refused(advfe_operators_set_cell_velocity(operators, NULL), "cell_velocity");
    assert_refused(advfe_operators_set_stream_function(NULL, x), "operators");
    assert_refused(advfe_operators_set_stream_function(operators, NULL), "nodal_values");
    assert_refused(advfe_operators_set_form(NULL, ADVFE_FORM_SYMMETRIC), "operators");
    assert_refused(advfe_operators_set_boundary(NULL, 1, ADVFE_BOUNDARY_OPEN), "operators");
    assert_refused(advfe_operators_apply(NULL, ADVFE_MATRIX_M, x, x), "operators");
    assert_refused(advfe_operators_apply(operators, ADVFE_MATRIX_M, NULL, x), "x is NULL");
    assert_refused(advfe_operators_apply(operators, ADVFE_MATRIX_M, x, NULL), "y is NULL");
    assert_refused(advfe_operators_entry_count(NULL, ADVFE_MATRIX_M, &count), "operators");
    assert_refused(advfe_operators_entry_count(operators, ADVFE_MATRIX_M, NULL), "count");
    for (int k = 0; k < 4; k++) {
        assert_refused(advfe_operators_export_csr(k == 0 ? NULL : operators, ADVFE_MATRIX_K,
                                                  k == 1 ? NULL : rows.row_starts,
                                                  k == 2 ? NULL : rows.columns,
                                                  k == 3 ? NULL : rows.values, 0),
                       ((const char *[]){"operators", "row_starts", "columns", "values"})[k]);
    }
    advfe_operators_free(NULL);
}

static void fields_and_spectra_name_a_null_argument(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    advfe_operators *operators = p.operators;
    advfe_spectrum *spectrum = spectrum_for(&p, LUMPED), *made = spectrum;
    double *x = filled(1, p.nodes), value = 0;
    assert_refused(advfe_field_project(NULL, LUMPED, constant_one, NULL, x), "operators");
    assert_refused(advfe_field_project(operators, LUMPED, NULL, NULL, x), "function");
    assert_refused(advfe_field_project(operators, LUMPED, constant_one, NULL, NULL), "field");
    assert_refused(advfe_field_norm(NULL, LUMPED, x, &value), "operators");
    assert_refused(advfe_field_norm(operators, LUMPED, NULL, &value), "field");
    assert_refused(advfe_field_norm(operators, LUMPED, x, NULL), "norm");
    assert_refused(advfe_field_inner_product(NULL, LUMPED, x, x, &value), "operators");
    assert_refused(advfe_field_inner_product(operators, LUMPED, NULL, x, &value), "x is NULL");
    assert_refused(advfe_field_inner_product(operators, LUMPED, x, NULL, &value), "y is NULL");
    assert_refused(advfe_field_inner_product(operators, LUMPED, x, x, NULL), "product");
    assert_refused(advfe_field_integral(NULL, x, &value), "operators");
    assert_refused(advfe_field_integral(operators, NULL, &value), "field");
    assert_refused(advfe_field_integral(operators, x, NULL), "integral");
    assert_refused(advfe_field_from_density(NULL, x, x), "operators");
    assert_refused(advfe_field_from_density(operators, NULL, x), "density");
    assert_refused(advfe_field_from_density(operators, x, NULL), "field");
    assert_refused(advfe_field_to_density(NULL, x, x), "operators");
    assert_refused(advfe_field_to_density(operators, NULL, x), "field");
    assert_refused(advfe_field_to_density(operators, x, NULL), "density");
    assert_refused(advfe_spectrum_create(NULL, LUMPED, &made), "operators");
    assert_null(made);
    assert_refused(advfe_spectrum_create(operators, LUMPED, NULL), "spectrum");
    assert_refused(advfe_spectrum_bound(NULL, ADVFE_BOUND_ETA, &value), "spectrum");
    assert_refused(advfe_spectrum_bound(spectrum, ADVFE_BOUND_ETA, NULL), "value");
    advfe_spectrum_free(NULL);
}

static void a_null_stepper_is_refused(void **state) {
    (void)state;
    double x[1] = {0};
    assert_refused(advfe_stepper_set_option(NULL, ADVFE_OPTION_FUSE_STEPS, 0), "stepper");
    assert_refused(advfe_stepper_option(NULL, ADVFE_OPTION_FUSE_STEPS, x), "stepper");
    assert_refused(advfe_stepper_set_step(NULL, 1), "stepper");
    assert_refused(advfe_stepper_set_time(NULL, 1), "stepper");
    assert_refused(advfe_stepper_set_field_count(NULL, 1), "stepper");
    assert_refused(advfe_stepper_set_regularizer(NULL, &(int64_t){0}, &(int32_t){0}, x, 0),
                   "stepper");
    assert_refused(advfe_stepper_set_inflow(NULL, x), "stepper");
    assert_refused(advfe_stepper_set_inflow_callback(NULL, NULL, NULL), "stepper");
    assert_refused(advfe_stepper_set_source(NULL, x), "stepper");
    assert_refused(advfe_stepper_set_source_callback(NULL, NULL, NULL), "stepper");
    assert_refused(advfe_stepper_set_velocity_callback(NULL, NULL, NULL), "stepper");
    assert_refused(advfe_stepper_set_monitor(NULL, 1, never_stop, NULL), "stepper");
    assert_refused(advfe_stepper_stable_step(NULL, x), "stepper");
    assert_refused(advfe_stepper_safe_step(NULL, x), "stepper");
    assert_refused(advfe_stepper_advance(NULL, x, 1), "stepper");
    assert_refused(advfe_stepper_advance_to(NULL, x, 1), "stepper");
    assert_refused(advfe_stepper_invariant(NULL, x, x), "stepper");
    assert_refused(advfe_stepper_balance(NULL, ADVFE_BALANCE_INFLOW, x), "stepper");
    assert_refused(advfe_stepper_counter(NULL, ADVFE_COUNTER_STEPS, &(int64_t){0}), "stepper");
    assert_true(isnan(advfe_stepper_step(NULL)) && isnan(advfe_stepper_time(NULL)));
    assert_int_equal(advfe_stepper_field_count(NULL), 0);
    advfe_stepper_interrupt(NULL);
    advfe_stepper_free(NULL);
}

static void a_stepper_names_a_null_argument(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, 0.1), *made = stepper;
    advfe_scheme scheme = ADVFE_SCHEME_RK4;
    double *x = rough_field(&p);
    assert_refused(advfe_scheme_from_name(NULL, &scheme), "name");
    assert_refused(advfe_scheme_from_name("rk4", NULL), "scheme");
    assert_refused(advfe_stepper_create(NULL, scheme, LUMPED, 1, &made), "operators");
    assert_null(made);
    assert_refused(advfe_stepper_create(p.operators, scheme, LUMPED, 1, NULL), "stepper");
    assert_refused(advfe_stepper_option(stepper, ADVFE_OPTION_FUSE_STEPS, NULL), "value");
    assert_refused(advfe_stepper_stable_step(stepper, NULL), "step");
    assert_refused(advfe_stepper_safe_step(stepper, NULL), "step");
    assert_refused(advfe_stepper_advance(stepper, NULL, 1), "field");
    assert_refused(advfe_stepper_advance_to(stepper, NULL, 1), "field");
    assert_refused(advfe_stepper_invariant(stepper, NULL, x), "field");
    assert_refused(advfe_stepper_invariant(stepper, x, NULL), "values");
    assert_refused(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, NULL), "values");
    assert_refused(advfe_stepper_counter(stepper, ADVFE_COUNTER_STEPS, NULL), "value");
}

static void a_number_outside_its_enumeration_is_named(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    const sparse_rows rows = exported(&p, ADVFE_MATRIX_K, 0);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, 0.1), *no_stepper = NULL;
    advfe_spectrum *no_spectrum = NULL;
    double *x = rough_field(&p), value = 0;
    int64_t count = 0;
    for (int bad = -2; bad < 100; bad += 79) {
        const char *text = as_text(bad);
        const advfe_mass mass = (advfe_mass)bad;
        const advfe_matrix matrix = (advfe_matrix)bad;
        assert_refused(advfe_operators_set_form(p.operators, (advfe_form)bad), text);
        assert_refused(advfe_operators_set_boundary(p.operators, 1, (advfe_boundary)bad), text);
        assert_refused(advfe_operators_set_boundary(p.operators, bad, ADVFE_BOUNDARY_OPEN), text);
        assert_refused(advfe_operators_apply(p.operators, matrix, x, x), text);
        assert_refused(advfe_operators_entry_count(p.operators, matrix, &count), text);
        assert_refused(advfe_operators_export_csr(p.operators, matrix, rows.row_starts,
                                                  rows.columns, rows.values, 0),
                       text);
        assert_refused(advfe_operators_export_csr(p.operators, ADVFE_MATRIX_K, rows.row_starts,
                                                  rows.columns, rows.values, bad),
                       text);
        assert_refused(advfe_field_project(p.operators, mass, constant_one, NULL, x), text);
        assert_refused(advfe_field_norm(p.operators, mass, x, &value), text);
        assert_refused(advfe_field_inner_product(p.operators, mass, x, x, &value), text);
        assert_refused(advfe_spectrum_create(p.operators, mass, &no_spectrum), text);
        assert_refused(advfe_spectrum_bound(spectrum_for(&p, LUMPED), (advfe_bound)bad, &value),
                       text);
        assert_refused(advfe_stepper_create(p.operators, (advfe_scheme)bad, LUMPED, 1, &no_stepper),
                       text);
        assert_refused(advfe_stepper_create(p.operators, ADVFE_SCHEME_RK4, mass, 1, &no_stepper),
                       text);
        assert_refused(advfe_stepper_set_option(stepper, (advfe_option)bad, 1), text);
        assert_refused(advfe_stepper_option(stepper, (advfe_option)bad, &value), text);
        assert_refused(advfe_stepper_balance(stepper, (advfe_balance)bad, &value), text);
        assert_refused(advfe_stepper_counter(stepper, (advfe_counter)bad, &count), text);
    }
    assert_same_bits(x, rough_field(&p), p.nodes);
    assert_same_bits(exported(&p, ADVFE_MATRIX_K, 0).values, rows.values, rows.row_starts[p.nodes]);
}

static void an_unknown_scheme_gets_the_list_of_names(void **state) {
    (void)state;
    advfe_scheme scheme = ADVFE_SCHEME_RK2;
    assert_refused(advfe_scheme_from_name("leapfrog", &scheme), "leapfrog");
    assert_int_equal(scheme, ADVFE_SCHEME_RK2);
    for (int k = 0; k < advfe_scheme_count(); k++) {
        assert_message(advfe_scheme_name((advfe_scheme)k));
    }
}

static void a_velocity_that_is_not_finite_is_placed_and_leaves_the_old_one(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){1});
    const int32_t values = 2 * advfe_mesh_cell_count(p.mesh);
    const double *before = applied(&p, ADVFE_MATRIX_K, rough_field(&p));
    for (int k = 0; k < COUNT(not_finite); k++) {
        const double *bad = spoiled(filled(1, values), values, 27, not_finite[k]);
        assert_refused(advfe_operators_set_velocity(p.operators, bad), "node 13");
        assert_message(as_text(not_finite[k]));
        assert_refused(advfe_operators_set_cell_velocity(p.operators, bad), "cell 13");
        assert_message(as_text(not_finite[k]));
        assert_refused(advfe_operators_set_stream_function(p.operators, bad), "node 27");
        assert_message(as_text(not_finite[k]));
    }
    assert_same_bits(applied(&p, ADVFE_MATRIX_K, rough_field(&p)), before, p.nodes);
    const problem cube = model_problem(3, 2);
    assert_fails(advfe_operators_set_stream_function(cube.operators, zeros(cube.nodes)),
                 ADVFE_ERROR_UNSUPPORTED, "stream function");
}

static void a_field_that_is_not_finite_is_placed(void **state) {
    (void)state;
    const problem p = small_problem(2, &(generator){2});
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, 0.1);
    const double *good = filled(2, p.nodes), *expected = advanced(&p, stepper, good, 2);
    double *out = filled(2, p.nodes);
    for (int k = 0; k < COUNT(not_finite); k++) {
        double *bad = spoiled(good, p.nodes, 31, not_finite[k]);
        assert_advance_fails(&p, stepper, bad, 1, ADVFE_ERROR_ARGUMENT, "node 31");
        assert_message(as_text(not_finite[k]));
        assert_refused(advfe_stepper_advance_to(stepper, bad, 1), "node 31");
        assert_refused(advfe_stepper_invariant(stepper, bad, out), "node 31");
        assert_refused(advfe_stepper_set_inflow(stepper, bad), "node 31");
        assert_refused(advfe_stepper_set_source(stepper, bad), "node 31");
        assert_refused(advfe_operators_apply(p.operators, ADVFE_MATRIX_K, bad, out), "node 31");
        assert_refused(advfe_field_norm(p.operators, LUMPED, bad, out), "node 31");
        assert_refused(advfe_field_inner_product(p.operators, LUMPED, good, bad, out), "node 31");
        assert_refused(advfe_field_integral(p.operators, bad, out), "node 31");
        assert_refused(advfe_field_from_density(p.operators, bad, out), "node 31");
        assert_refused(advfe_field_to_density(p.operators, bad, out), "node 31");
    }
    assert_refused(advfe_field_from_density(p.operators, spoiled(good, p.nodes, 40, -0.125), out),
                   "node 40");
    assert_message("-0.125");
    assert_same_bits(out, good, p.nodes);
    assert_arrays_near(advanced(&p, stepper, good, 2), expected, p.nodes, 1e-13);

    assert_ok(advfe_stepper_set_field_count(stepper, 3));
    const double *three = spoiled(zeros(3 * p.nodes), 3 * p.nodes, 2 * p.nodes + 7, NAN);
    assert_advance_fails(&p, stepper, three, 1, ADVFE_ERROR_ARGUMENT, "node 7");
}

static void messages_count_nodes_from_the_base_of_the_mesh(void **state) {
    (void)state;
    advfe_mesh *mesh = NULL;
    assert_ok(
        advfe_mesh_create(1, 3, (double[]){0, 1, 2}, 2, 2, (int32_t[]){1, 2, 2, 3}, 1, &mesh));
    const problem p = problem_on(own_mesh(mesh), NULL);
    const double bad[] = {0, NAN, 0};
    assert_refused(advfe_operators_set_velocity(p.operators, bad), "node 2");
    assert_refused(advfe_operators_set_cell_velocity(p.operators, bad), "cell 2");
    assert_advance_fails(&p, stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, 1), bad, 1,
                         ADVFE_ERROR_ARGUMENT, "node 2");
}

static void a_bad_step_time_or_count_is_named(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    advfe_stepper *stepper = stepper_for(&p, ADVFE_SCHEME_RK4, LUMPED, 0.125);
    double *field = rough_field(&p);
    const double steps[] = {0, -0.5, NAN, INFINITY, -INFINITY};
    for (int k = 0; k < COUNT(steps); k++) {
        advfe_stepper *made = stepper;
        assert_refused(advfe_stepper_create(p.operators, ADVFE_SCHEME_RK4, LUMPED, steps[k], &made),
                       "step");
        assert_null(made);
        assert_refused(advfe_stepper_set_step(stepper, steps[k]), as_text(steps[k]));
    }
    for (int k = 0; k < COUNT(not_finite); k++) {
        assert_refused(advfe_stepper_set_time(stepper, not_finite[k]), as_text(not_finite[k]));
        assert_refused(advfe_stepper_advance_to(stepper, field, not_finite[k]),
                       as_text(not_finite[k]));
    }
    assert_advance_fails(&p, stepper, field, -3, ADVFE_ERROR_ARGUMENT, "-3");
    assert_int_not_equal(advfe_stepper_advance_to(stepper, field, 1e300), ADVFE_OK);
    assert_refused(advfe_stepper_set_monitor(stepper, 0, never_stop, NULL), "interval");
    assert_refused(advfe_stepper_set_field_count(stepper, 0), "field_count");
    assert_fails(advfe_stepper_set_field_count(stepper, ADVFE_MAX_FIELDS + 1), ADVFE_ERROR_LIMIT,
                 "1025");
    assert_ok(advfe_stepper_set_source(stepper, field));
    assert_refused(advfe_stepper_set_field_count(stepper, 2), "source");
    assert_same_bits(field, rough_field(&p), p.nodes);
    assert_near(advfe_stepper_step(stepper), 0.125, 0);
    assert_near(advfe_stepper_time(stepper), 0, 0);
    assert_int_equal(advfe_stepper_field_count(stepper), 1);
}

static void an_option_outside_its_range_is_named_and_keeps_its_value(void **state) {
    (void)state;
    static const struct {
        advfe_scheme scheme;
        advfe_option option;
        double bad[4];
    } rows[] = {
        {ADVFE_SCHEME_THETA, ADVFE_OPTION_THETA, {-0.25, 1.25, NAN, INFINITY}},
        {ADVFE_SCHEME_REGULARIZED, ADVFE_OPTION_BETA, {1, 0.5, NAN, INFINITY}},
        {ADVFE_SCHEME_REGULARIZED2, ADVFE_OPTION_BETA, {0, -2, NAN, INFINITY}},
        {ADVFE_SCHEME_NONSTANDARD, ADVFE_OPTION_MU, {0, -2, NAN, INFINITY}},
        {ADVFE_SCHEME_RK4, ADVFE_OPTION_ALLOW_GROWTH, {0.5, 2, -1, NAN}},
        {ADVFE_SCHEME_RK4, ADVFE_OPTION_FUSE_STEPS, {0.5, 2, -1, NAN}},
        {ADVFE_SCHEME_RK4, ADVFE_OPTION_TOLERANCE, {0, 1e-17, 0.5, NAN}},
        {ADVFE_SCHEME_RK4, ADVFE_OPTION_SOLVER, {1.5, 3, -1, NAN}},
        {ADVFE_SCHEME_RK4, ADVFE_OPTION_RANGE_THRESHOLD, {-1e-3, 1.5, INFINITY, NAN}},
    };
    const problem p = model_problem(2, 3);
    for (int k = 0; k < 4 * COUNT(rows); k++) {
        const advfe_option option = rows[k / 4].option;
        advfe_stepper *stepper = stepper_for(&p, rows[k / 4].scheme, LUMPED, 1);
        double before = NAN, after = NAN;
        assert_ok(advfe_stepper_option(stepper, option, &before));
        assert_refused(advfe_stepper_set_option(stepper, option, rows[k / 4].bad[k % 4]),
                       as_text(rows[k / 4].bad[k % 4]));
        assert_ok(advfe_stepper_option(stepper, option, &after));
        assert_near(after, before, 0);
    }
}

static void a_parameter_of_another_scheme_is_refused(void **state) {
    (void)state;
    const problem p = model_problem(2, 3);
    const sparse_rows g = exported(&p, ADVFE_MATRIX_Q, 0);
    for (advfe_scheme scheme = ADVFE_SCHEME_EULER; (int)scheme < advfe_scheme_count(); scheme++) {
        const bool has[] = {scheme == ADVFE_SCHEME_THETA,
                            scheme == ADVFE_SCHEME_REGULARIZED ||
                                scheme == ADVFE_SCHEME_REGULARIZED2,
                            scheme == ADVFE_SCHEME_NONSTANDARD};
        advfe_stepper *stepper = stepper_for(&p, scheme, LUMPED, 1);
        for (advfe_option option = ADVFE_OPTION_THETA; option <= ADVFE_OPTION_MU; option++) {
            if (!has[option]) {
                assert_refused(
                    advfe_stepper_set_option(stepper, option, option == ADVFE_OPTION_THETA ? 1 : 2),
                    advfe_scheme_name(scheme));
            }
        }
        if (scheme != ADVFE_SCHEME_REGULARIZED_CUSTOM) {
            assert_refused(
                advfe_stepper_set_regularizer(stepper, g.row_starts, g.columns, g.values, 0),
                advfe_scheme_name(scheme));
        }
    }
}

static void a_bad_regularizer_is_placed_and_leaves_the_old_one(void **state) {
    (void)state;
    const problem p = model_problem(2, 4);
    advfe_stepper *stepper = NULL;
    assert_ok(
        advfe_stepper_create(p.operators, ADVFE_SCHEME_REGULARIZED_CUSTOM, LUMPED, 0.01, &stepper));
    assert_advance_fails(&p, own_stepper(stepper), rough_field(&p), 1, ADVFE_ERROR_ARGUMENT,
                         "advfe_stepper_set_regularizer");
    assert_refused(advfe_stepper_stable_step(stepper, &(double){0}),
                   "advfe_stepper_set_regularizer");

    stepper = stepper_for(&p, ADVFE_SCHEME_REGULARIZED_CUSTOM, LUMPED, 0.01);
    const double *before = advanced(&p, stepper, rough_field(&p), 3);
    const char *texts[] = {"row_starts", "columns", "values", "row_starts", "row_starts",
                           "25",         "-1",      "nan",    "symmetric",  "index_base"};
    for (int k = 0; k < COUNT(texts); k++) {
        const sparse_rows g = exported(&p, ADVFE_MATRIX_Q, 0);
        const int64_t entry = g.row_starts[12];
        g.row_starts[0] = k == 3;
        g.row_starts[13] = k == 4 ? 2 : g.row_starts[13];
        g.columns[entry] = k == 5 ? p.nodes : k == 6 ? -1 : g.columns[entry];
        g.values[entry] += k == 7 ? NAN : k == 8 ? 0.01 : 0;
        assert_refused(advfe_stepper_set_regularizer(stepper, k == 0 ? NULL : g.row_starts,
                                                     k == 1 ? NULL : g.columns,
                                                     k == 2 ? NULL : g.values, k == 9 ? 2 : 0),
                       texts[k]);
    }
    assert_same_bits(advanced(&p, stepper, rough_field(&p), 3), before, p.nodes);
}

/* Refuses from the time 0.05 on, or gives NaN if it has a context. */
static int failing(double time, double *values, void *context) {
    values[3] = time > 0.05 && context ? NAN : 0;
    return time > 0.05 && !context ? 23 : 0;
}

static void check_callbacks(const problem *p, method m, advfe_mass mass) {
    advfe_status (*const setters[])(advfe_stepper *, advfe_time_function, void *) = {
        advfe_stepper_set_velocity_callback, advfe_stepper_set_source_callback,
        advfe_stepper_set_inflow_callback};
    const double *start = rough_field(p),
                 *expected = advanced(p, stepper_for_method(p, m, mass, 0.01), start, 10);
    for (int k = 0; k < (p->open ? 3 : 2); k++) {
        advfe_stepper *stepper = stepper_for_method(p, m, mass, 0.01);
        assert_ok(setters[k](stepper, failing, NULL));
        assert_advance_fails(p, stepper, start, 10, ADVFE_ERROR_CALLBACK, "23");
        assert_ok(setters[k](stepper, failing, stepper));
        assert_advance_fails(p, stepper, start, 10, ADVFE_ERROR_ARGUMENT, "nan");
        assert_message(k == 0 ? "node 1" : "node 3");
        assert_ok(setters[k](stepper, NULL, NULL));
        assert_arrays_near(advanced(p, stepper, start, 10), expected, p->nodes, 1e-13);
    }
}

static void a_callback_that_fails_or_gives_nan_stops_the_run(void **state) {
    (void)state;
    problem p = model_problem(2, 4);
    for_each_method(METHOD_COUNT, &p, check_callbacks);
    use_boundary(&p, ADVFE_BOUNDARY_OPEN);
    use_velocity(&p, sample_vector(p.mesh, uniform_velocity));
    for_each_method(METHOD_COUNT, &p, check_callbacks);
}

static void a_combination_without_meaning_names_a_scheme_that_works(void **state) {
    (void)state;
    for (int k = 0; k < 3 * METHOD_COUNT; k++) {
        problem p = model_problem(2, 4);
        const method m = methods[k / 3];
        use_form(&p, (advfe_form)(k % 3));
        if (p.form == ADVFE_FORM_SYMMETRIC) {
            use_velocity(&p, sample_vector(p.mesh, uniform_velocity));
            use_boundary(&p, ADVFE_BOUNDARY_OPEN);
        }
        if (needs_skew(m)) {
            advfe_stepper *stepper = stepper_for(&p, m.scheme, LUMPED, 0.01);
            assert_advance_fails(&p, stepper, rough_field(&p), 1, ADVFE_ERROR_UNSUPPORTED,
                                 advfe_scheme_name(m.scheme));
            assert_true(strstr(advfe_last_error(), "rk4") || strstr(advfe_last_error(), "pade4") ||
                        strstr(advfe_last_error(), "crank_nicolson"));
            assert_fails(advfe_stepper_stable_step(stepper, &(double){0}), ADVFE_ERROR_UNSUPPORTED,
                         "");
            assert_fails(
                advfe_spectrum_bound(spectrum_for(&p, LUMPED), ADVFE_BOUND_ETA, &(double){0}),
                ADVFE_ERROR_UNSUPPORTED, "symmetric");
        } else if (p.open && advfe_scheme_is_reversible(m.scheme)) {
            assert_advance_fails(&p, stepper_for(&p, m.scheme, LUMPED, -0.01), rough_field(&p), 1,
                                 ADVFE_ERROR_UNSUPPORTED, "open");
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_operators_name_a_null_argument),
        owning_test(fields_and_spectra_name_a_null_argument),
        owning_test(a_null_stepper_is_refused),
        owning_test(a_stepper_names_a_null_argument),
        owning_test(a_number_outside_its_enumeration_is_named),
        owning_test(an_unknown_scheme_gets_the_list_of_names),
        owning_test(a_velocity_that_is_not_finite_is_placed_and_leaves_the_old_one),
        owning_test(a_field_that_is_not_finite_is_placed),
        owning_test(messages_count_nodes_from_the_base_of_the_mesh),
        owning_test(a_bad_step_time_or_count_is_named),
        owning_test(an_option_outside_its_range_is_named_and_keeps_its_value),
        owning_test(a_parameter_of_another_scheme_is_refused),
        owning_test(a_bad_regularizer_is_placed_and_leaves_the_old_one),
        owning_test(a_callback_that_fails_or_gives_nan_stops_the_run),
        owning_test(a_combination_without_meaning_names_a_scheme_that_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Bad coefficients, spans and motions get an error that names the place, and nothing changes. */
#include "tests/transport/scenario.h"

/* The node or the cell that is spoilt. */
enum { PLACE = 17 };
static const char *const place_names[] = {
    [ADVFE_ON_NODES] = "node 17", [ADVFE_ON_CELLS] = "cell 17"};

static scenario loaded(void) {
    return scenario_on(problem_on(unit_box(2, 5, 0), NULL), ADVFE_FORM_BALANCED,
                       WEIGHT | DIFFUSION | DECAY | WELLS | OPEN | SPAN | MOTION);
}

static const double *run_of(const scenario *s) {
    advfe_stepper *stepper = stepper_in(s, general_methods[0], CONSISTENT, 0.05);
    return advanced(&s->p, with_option(stepper, ADVFE_OPTION_FUSE_STEPS, 0), s->source, 2);
}

static void assert_unchanged(const scenario *s) {
    const scenario untouched = loaded();
    assert_same_bits(run_of(s), run_of(&untouched), s->p.nodes);
}

/* Enough for nodes or for cells. */
static double *ones(const scenario *s, int width) {
    return filled(1, width * advfe_mesh_cell_count(s->p.mesh));
}

static void a_coefficient_must_be_finite_and_not_negative(void **state) {
    (void)state;
    static const advfe_coefficient scalars[] = {
        ADVFE_COEFFICIENT_WEIGHT, ADVFE_COEFFICIENT_DIFFUSION, ADVFE_COEFFICIENT_DECAY};
    static const double bad[] = {-1e-300, NAN, INFINITY};
    const scenario s = loaded();
    for (int k = 0; k < 2 * COUNT(bad); k++) {
        const advfe_location location = (advfe_location)(k % 2);
        double *values = ones(&s, 1);
        values[PLACE] = bad[k / 2];
        for (int which = 0; which < COUNT(scalars); which++) {
            assert_fails(
                advfe_operators_set_coefficient(s.p.operators, scalars[which], location, values),
                ADVFE_ERROR_ARGUMENT, place_names[location]);
        }
        assert_fails(
            advfe_operators_set_weight_span(s.p.operators, location, 0, values, 1, ones(&s, 1)),
            ADVFE_ERROR_ARGUMENT, place_names[location]);
        assert_fails(
            advfe_operators_set_weight_span(s.p.operators, location, 0, ones(&s, 1), 1, values),
            ADVFE_ERROR_ARGUMENT, place_names[location]);
    }
    assert_unchanged(&s);
}

static void wells_and_fluxes_must_be_finite(void **state) {
    (void)state;
    const scenario s = loaded();
    double *wells = ones(&s, 1), *fluxes = ones(&s, 3);
    assert_fails(advfe_operators_set_coefficient(s.p.operators, ADVFE_COEFFICIENT_WELLS,
                                                 ADVFE_ON_CELLS, wells),
                 ADVFE_ERROR_ARGUMENT, "at nodes");
    wells[PLACE] = fluxes[3 * PLACE + 1] = NAN;
    assert_fails(advfe_operators_set_coefficient(s.p.operators, ADVFE_COEFFICIENT_WELLS,
                                                 ADVFE_ON_NODES, wells),
                 ADVFE_ERROR_ARGUMENT, "node 17");
    assert_fails(advfe_operators_set_facet_fluxes(s.p.operators, fluxes), ADVFE_ERROR_ARGUMENT,
                 "cell 17");
    assert_unchanged(&s);
}

static advfe_status set_tensor(const problem *p, advfe_location location, const double *tensor) {
    const int width = advfe_mesh_dimension(p->mesh) * advfe_mesh_dimension(p->mesh);
    double *values = zeros(width * advfe_mesh_cell_count(p->mesh));
    for (int k = 0; k < width; k++) {
        values[PLACE * width + k] = tensor[k];
    }
    return advfe_operators_set_coefficient(p->operators, ADVFE_COEFFICIENT_DIFFUSION_TENSOR,
                                           location, values);
}

static void a_tensor_must_be_symmetric_and_not_indefinite(void **state) {
    (void)state;
    static const double flat[][4] = {{1, 0.5, 0.4, 1},
                                     {1, 2, 2, 1},
                                     {0, 0, 0, -1},
                                     {-1, 0, 0, -1},
                                     {1, NAN, NAN, 1},
                                     {1e-200, 2e-200, 2e-200, 1e-200},
                                     {1e200, 2e200, 2e200, 1e200}};
    /* In the first, every minor of order 2 is positive; in the second, no leading minor is
     * negative. */
    static const double solid[][9] = {{1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1},
                                      {0, 0, 0, 0, 1, 2, 0, 2, 1}};
    const scenario s = loaded();
    const problem cube = problem_on(unit_box(3, 2, 0), NULL);
    for (advfe_location location = 0; location <= ADVFE_ON_CELLS; location++) {
        for (int k = 0; k < COUNT(flat); k++) {
            describe_case("tensor %d", k);
            assert_fails(set_tensor(&s.p, location, flat[k]), ADVFE_ERROR_ARGUMENT,
                         place_names[location]);
        }
        for (int k = 0; k < COUNT(solid); k++) {
            assert_fails(set_tensor(&cube, location, solid[k]), ADVFE_ERROR_ARGUMENT,
                         place_names[location]);
        }
    }
    assert_unchanged(&s);
}

/* Dispersion along the flow alone has rank 1, and its other eigenvalues are rounding errors. */
static void a_singular_tensor_is_taken(void **state) {
    (void)state;
    const problem cube = problem_on(unit_box(3, 2, 0), NULL);
    generator random = {1};
    for (int draw = 0; draw < 200; draw++) {
        const double *v = random_values(&random, 3);
        double tensor[9];
        for (int k = 0; k < 9; k++) {
            tensor[k] = 0.3 * v[k / 3] * v[k % 3] / sqrt(dot(v, v, 3));
        }
        assert_ok(set_tensor(&cube, ADVFE_ON_CELLS, tensor));
    }
}

static void a_dry_node_is_refused_by_number(void **state) {
    (void)state;
    const scenario s = loaded();
    const int32_t *cells = advfe_mesh_cells(s.p.mesh);
    double *weights[] = {ones(&s, 1), ones(&s, 1)};
    for (int32_t k = 0; k < 3 * advfe_mesh_cell_count(s.p.mesh); k++) {
        if (cells[k] == PLACE) {
            weights[ADVFE_ON_CELLS][k / 3] = 0;
            for (int corner = 0; corner < 3; corner++) {
                weights[ADVFE_ON_NODES][cells[k - k % 3 + corner]] = 0;
            }
        }
    }
    for (advfe_location location = 0; location <= ADVFE_ON_CELLS; location++) {
        const double *dry = weights[location], *wet = ones(&s, 1);
        assert_fails(
            advfe_operators_set_coefficient(s.p.operators, ADVFE_COEFFICIENT_WEIGHT, location, dry),
            ADVFE_ERROR_ARGUMENT, "node 17");
        assert_fails(advfe_operators_set_weight_span(s.p.operators, location, 0, wet, 1, dry),
                     ADVFE_ERROR_ARGUMENT, "node 17");
        assert_fails(advfe_operators_set_weight_span(s.p.operators, location, 0, dry, 1, wet),
                     ADVFE_ERROR_ARGUMENT, "node 17");
    }
    assert_unchanged(&s);
}

static void a_motion_must_not_turn_a_cell_inside_out(void **state) {
    (void)state;
    const scenario s = loaded();
    const double *start = advfe_mesh_coordinates(s.p.mesh);
    double *end = copy_of(start, 2 * s.p.nodes);
    /* The upper left corner is in one cell alone, and crosses its far side. */
    end[2 * 30] = 0.2;
    end[2 * 30 + 1] = 0.8;
    assert_fails(advfe_operators_set_motion(s.p.operators, 0, start, 1, end), ADVFE_ERROR_MESH,
                 "cell 41");
    /* Half a turn ends well, but passes through a point. */
    assert_fails(
        advfe_operators_set_motion(s.p.operators, 0, start, 1, scaled(-1, start, 2 * s.p.nodes)),
        ADVFE_ERROR_MESH, "cell 0");
    /* So does this, but it is inside out only from 1/11 to 1/6 of the way. */
    for (int32_t k = 0; k < 2 * s.p.nodes; k++) {
        end[k] = (k % 2 ? -5 : -10) * start[k];
    }
    assert_fails(advfe_operators_set_motion(s.p.operators, 0, start, 1, end), ADVFE_ERROR_MESH,
                 "cell 0");
    end[2 * PLACE] = NAN;
    assert_fails(advfe_operators_set_motion(s.p.operators, 0, start, 1, end), ADVFE_ERROR_ARGUMENT,
                 "node 17");
    assert_unchanged(&s);
}

static void the_times_of_a_span_must_be_finite_and_in_order(void **state) {
    (void)state;
    static const double times[][2] = {{1, 1}, {1, 0}, {NAN, 1}, {0, INFINITY}};
    const scenario s = loaded();
    const double *weight = ones(&s, 1), *x = advfe_mesh_coordinates(s.p.mesh);
    for (int k = 0; k < COUNT(times); k++) {
        assert_fails(advfe_operators_set_weight_span(s.p.operators, ADVFE_ON_NODES, times[k][0],
                                                     weight, times[k][1], weight),
                     ADVFE_ERROR_ARGUMENT, "time");
        assert_fails(advfe_operators_set_motion(s.p.operators, times[k][0], x, times[k][1], x),
                     ADVFE_ERROR_ARGUMENT, "time");
    }
    assert_fails(advfe_operators_set_weight_span(s.p.operators, ADVFE_ON_NODES, 0, weight, 1, NULL),
                 ADVFE_ERROR_ARGUMENT, "NULL");
    assert_fails(advfe_operators_set_motion(s.p.operators, 0, NULL, 1, x), ADVFE_ERROR_ARGUMENT,
                 "NULL");
    assert_unchanged(&s);
}

static void a_step_must_lie_within_the_span(void **state) {
    (void)state;
    for (int moving = 0; moving < 2; moving++) {
        const scenario s = scenario_of(GRADED_SQUARE, ADVFE_FORM_BALANCED,
                                       OPEN | FIXED | (moving ? MOTION : SPAN));
        advfe_stepper *stepper = stepper_in(&s, general_methods[0], LUMPED, SPAN_END / 7);
        assert_advance_fails(&s.p, stepper, s.source, 8, ADVFE_ERROR_ARGUMENT, "0.5");
        assert_near(flux_through(stepper, 1), 0, 0);
        advanced_singly(&s.p, stepper, s.source, 7);
        assert_advance_fails(&s.p, stepper, s.source, 1, ADVFE_ERROR_ARGUMENT, "0.5");
        assert_ok(advfe_stepper_set_time(stepper, -1e-6));
        assert_advance_fails(&s.p, stepper, s.source, 1, ADVFE_ERROR_ARGUMENT, "0.5");

        assert_ok(moving ? advfe_operators_set_motion(s.p.operators, 0, NULL, 0, NULL)
                         : advfe_operators_set_weight_span(s.p.operators, ADVFE_ON_NODES, 0, NULL,
                                                           0, NULL));
        advanced(&s.p, stepper, s.source, 9);
    }
}

static void a_span_needs_the_balanced_form(void **state) {
    (void)state;
    for (int k = 0; k < 2 * ADVFE_FORM_BALANCED; k++) {
        const scenario s = scenario_of(CHANNEL, (advfe_form)(k / 2), k % 2 ? MOTION : SPAN);
        assert_advance_fails(&s.p, stepper_in(&s, general_methods[0], LUMPED, 0.01), s.source, 1,
                             ADVFE_ERROR_UNSUPPORTED, "ADVFE_FORM_BALANCED");
    }
}

static void what_loses_or_gains_cannot_run_backwards(void **state) {
    (void)state;
    static const unsigned features[] = {DIFFUSION, TENSOR, DECAY, WELLS, OPEN, FIXED};
    for (int k = 0; k < COUNT(features); k++) {
        const scenario s = scenario_of(CHANNEL, ADVFE_FORM_BALANCED, features[k]);
        assert_advance_fails(&s.p, stepper_in(&s, general_methods[0], LUMPED, -0.01), s.source, 1,
                             ADVFE_ERROR_UNSUPPORTED, "negative");
    }
}

static int give_nothing(double time, double *values, void *context) {
    (void)context;
    values[0] = time;
    return 1;
}

static void values_outside_their_enums_and_null_are_refused(void **state) {
    (void)state;
    const scenario s = loaded();
    advfe_stepper *stepper = stepper_in(&s, general_methods[0], LUMPED, 0.01);
    const double *x = ones(&s, 4);
    double value = 0;
    const advfe_status statuses[] = {
        advfe_operators_set_coefficient(NULL, ADVFE_COEFFICIENT_DECAY, ADVFE_ON_NODES, x),
        advfe_operators_set_coefficient(s.p.operators, (advfe_coefficient)COEFFICIENT_COUNT,
                                        ADVFE_ON_NODES, x),
        advfe_operators_set_coefficient(s.p.operators, ADVFE_COEFFICIENT_DECAY, (advfe_location)2,
                                        x),
        advfe_operators_set_weight_span(NULL, ADVFE_ON_NODES, 0, x, 1, x),
        advfe_operators_set_weight_span(s.p.operators, (advfe_location)-1, 0, x, 1, x),
        advfe_operators_set_motion(NULL, 0, x, 1, x),
        advfe_operators_set_facet_fluxes(NULL, x),
        advfe_operators_set_facet_fluxes(s.p.operators, NULL),
        advfe_operators_correction_size(NULL, &value),
        advfe_operators_correction_size(s.p.operators, NULL),
        advfe_stepper_set_flow_callback(NULL, ADVFE_VELOCITY_CELL, give_nothing, NULL),
        advfe_stepper_set_flow_callback(stepper, (advfe_velocity_kind)4, give_nothing, NULL),
        advfe_stepper_boundary_flux(NULL, 1, &value),
        advfe_stepper_boundary_flux(stepper, 1, NULL),
        advfe_stepper_boundary_flux(stepper, 99, &value)};
    for (int k = 0; k < COUNT(statuses); k++) {
        describe_case("call %d", k);
        assert_fails(statuses[k], ADVFE_ERROR_ARGUMENT, "");
    }
    assert_message("99");
    assert_ok(advfe_stepper_set_flow_callback(stepper, ADVFE_VELOCITY_CELL, give_nothing, NULL));
    assert_advance_fails(&s.p, stepper, s.source, 1, ADVFE_ERROR_CALLBACK, "");
    assert_unchanged(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_coefficient_must_be_finite_and_not_negative),
        owning_test(wells_and_fluxes_must_be_finite),
        owning_test(a_tensor_must_be_symmetric_and_not_indefinite),
        owning_test(a_singular_tensor_is_taken),
        owning_test(a_dry_node_is_refused_by_number),
        owning_test(a_motion_must_not_turn_a_cell_inside_out),
        owning_test(the_times_of_a_span_must_be_finite_and_in_order),
        owning_test(a_step_must_lie_within_the_span),
        owning_test(a_span_needs_the_balanced_form),
        owning_test(what_loses_or_gains_cannot_run_backwards),
        owning_test(values_outside_their_enums_and_null_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

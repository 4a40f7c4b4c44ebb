/* Implicit steps under strong diffusion stay right, and their work stays bounded. */
#include "tests/support/problem.h"

enum { DIVISIONS = 48 };

/* On this mesh, with these masses, it is an eigenvector of diffusion along x. */
static double wave(const double *x) {
    return sin(2 * M_PI * x[0]);
}

static void set_diffusion(const problem *p, double diffusion) {
    assert_ok(advfe_operators_set_coefficient(p->operators, ADVFE_COEFFICIENT_DIFFUSION,
                                              ADVFE_ON_NODES, filled(diffusion, p->nodes)));
}

static advfe_stepper *stepper_with(const problem *p, advfe_scheme scheme, advfe_mass mass,
                                   advfe_solver solver) {
    return with_option(stepper_for(p, scheme, mass, 1.0 / DIVISIONS), ADVFE_OPTION_SOLVER, solver);
}

static void a_wave_decays_as_its_symbol_says_in_a_bounded_number_of_iterations(void **state) {
    (void)state;
    const double h = 1.0 / DIVISIONS, cosine = cos(2 * M_PI * h);
    for (int power = 2; power <= 6; power += 2) {
        const double number = pow(10, power);
        const problem p = problem_on(unit_box(2, DIVISIONS, 3), NULL);
        set_diffusion(&p, number * h);
        const double *start = sample_scalar(p.mesh, wave);
        const double w = -number * 6 * (1 - cosine) / (2 + cosine);
        advfe_stepper *stepper =
            stepper_with(&p, ADVFE_SCHEME_RADAU3, CONSISTENT, ADVFE_SOLVER_ITERATIVE);
        const double factor = (1 + w / 3) / (1 - 2 * w / 3 + w * w / 6);
        assert_near(largest_difference(advanced(&p, stepper, start, 1),
                                       scaled(factor, start, p.nodes), p.nodes),
                    0, 1e-15 * number);
        assert_between((double)counter_of(stepper, ADVFE_COUNTER_ITERATIONS), 1, 80);
    }
}

/* The diffusion number is 1e5, where an iteration without a preconditioner takes thousands. */
static void with_a_flow_and_fixed_nodes_the_iteration_gives_the_factors_result(void **state) {
    (void)state;
    const advfe_scheme schemes[] = {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_PADE6};
    for (int k = 0; k < 4; k++) {
        const problem p = problem_in_flow(unit_box(2, DIVISIONS, 0), model_velocity);
        const advfe_mass mass = (advfe_mass)(k % 2);
        set_diffusion(&p, 1e5 / DIVISIONS);
        assert_ok(advfe_operators_set_boundary(p.operators, 1, ADVFE_BOUNDARY_FIXED));
        const double *start = rough_field(&p);
        advfe_stepper *iterative = stepper_with(&p, schemes[k / 2], mass, ADVFE_SOLVER_ITERATIVE),
                      *direct = stepper_with(&p, schemes[k / 2], mass, ADVFE_SOLVER_DIRECT);
        assert_arrays_near(advanced(&p, iterative, start, 2), advanced(&p, direct, start, 2),
                           p.nodes, 1e-10);
        assert_between((double)counter_of(iterative, ADVFE_COUNTER_ITERATIONS) /
                           (double)counter_of(iterative, ADVFE_COUNTER_SOLVES),
                       1, 80);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_wave_decays_as_its_symbol_says_in_a_bounded_number_of_iterations),
        owning_test(with_a_flow_and_fixed_nodes_the_iteration_gives_the_factors_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

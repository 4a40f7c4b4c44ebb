/* The iterative solvers on meshes of many tiles: their answers, their fall-backs and their cost. */
#include "tests/support/problem.h"

static advfe_stepper *stepper_with(const problem *p, advfe_scheme scheme, advfe_mass mass,
                                   double step, advfe_solver solver) {
    advfe_stepper *stepper = stepper_for(p, scheme, mass, step);
    return with_option(with_option(stepper, ADVFE_OPTION_FUSE_STEPS, 0), ADVFE_OPTION_SOLVER,
                       solver);
}

/* A few hundred nodes. */
static const int32_t divisions[] = {[1] = 300, [2] = 17, [3] = 6};

static problem rough_problem(int dimension, generator *random) {
    advfe_mesh *mesh = irregular_box(dimension, divisions[dimension], random);
    return problem_on(mesh, random_velocity(mesh, random));
}

/* The sweeps diverge on the complex stages of long steps and stall on the longest real ones, so
 * this takes every fall-back. Rounding grows with the Courant number. */
static void iterations_agree_with_factors_up_to_a_courant_number_of_1000(void **state) {
    (void)state;
    static const advfe_scheme schemes[] = {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_PADE4,
                                           ADVFE_SCHEME_PADE8};
    static const double courants[] = {0.3, 3, 30, 1000};
    for (int k = 0; k < 3 * COUNT(schemes) * COUNT(courants); k++) {
        generator random = {(uint64_t)k};
        const int dimension = 1 + k % 3;
        const advfe_scheme scheme = schemes[k / 3 % COUNT(schemes)];
        const double courant = courants[k / 3 / COUNT(schemes)];
        const advfe_mass mass = random_below(&random, 2) ? CONSISTENT : LUMPED;
        problem p = rough_problem(dimension, &random);
        if (random_below(&random, 2)) {
            use_velocity(&p, sample_vector(p.mesh, uniform_velocity));
            use_boundary(&p, ADVFE_BOUNDARY_OPEN);
        }
        describe_case("%dD, scheme %d, mass %d, Courant %g, open %d", dimension, scheme, mass,
                      courant, p.open);
        const double step = courant / divisions[dimension], *start = rough_field(&p);
        advfe_stepper *iterative = stepper_with(&p, scheme, mass, step, ADVFE_SOLVER_ITERATIVE);
        advfe_stepper *direct = stepper_with(&p, scheme, mass, step, ADVFE_SOLVER_DIRECT);
        assert_near(
            distance(&p, mass, advanced(&p, iterative, start, 2), advanced(&p, direct, start, 2)),
            0, 3e-14 * (1 + courant) * norm_of(&p, mass, start));
        assert_int_equal(counter_of(iterative, ADVFE_COUNTER_FACTORIZATIONS), 0);
        release_owned(NULL);
    }
}

static void fields_of_any_size_keep_their_norm_and_mass_for_1000_steps(void **state) {
    (void)state;
    static const double sizes[] = {1e-30, 1, 1e30};
    for (int k = 0; k < 2 * COUNT(sizes); k++) {
        generator random = {(uint64_t)k};
        const advfe_scheme scheme = k % 2 ? ADVFE_SCHEME_PADE4 : ADVFE_SCHEME_CRANK_NICOLSON;
        const double size = sizes[k / 2], step = (k < 3 ? 0.5 : 3) / 16;
        describe_case("scheme %d, size %g", scheme, size);
        problem p = problem_on(irregular_box(2, 16, &random), NULL);
        use_stream_function(&p, sample_scalar(p.mesh, model_stream));
        const double *start = scaled(size, sample_scalar(p.mesh, plateau), p.nodes);
        const double *end = advanced(
            &p, stepper_with(&p, scheme, CONSISTENT, step, ADVFE_SOLVER_ITERATIVE), start, 1000);
        assert_relative(norm_of(&p, CONSISTENT, end), norm_of(&p, CONSISTENT, start), 1e-12);
        assert_relative(integral_of(&p, end), integral_of(&p, start), 1e-12);
        release_owned(NULL);
    }
}

static double iterations_of_a_step(const problem *p, double step) {
    advfe_stepper *stepper =
        stepper_with(p, ADVFE_SCHEME_CRANK_NICOLSON, CONSISTENT, step, ADVFE_SOLVER_ITERATIVE);
    advanced(p, stepper, rough_field(p), 1);
    return (double)counter_of(stepper, ADVFE_COUNTER_ITERATIONS);
}

/* Chebyshev's iteration needs ln(1e15) / ln 3 = 31 products for M alone in the plane. */
static void a_short_step_takes_no_more_sweeps_on_a_finer_mesh(void **state) {
    (void)state;
    for (int32_t count = 30; count <= 120; count *= 2) {
        generator random = {1};
        const problem p = problem_in_flow(irregular_box(2, count, &random), model_velocity);
        assert_between(iterations_of_a_step(&p, 0.5 / count), 10, 40);
    }
}

/* The first cells along the flow are 20 times thinner than the rest. A method that is ruled by the
 * worst cell would take about ten times the products of the even mesh. */
static void a_few_thin_cells_cost_little(void **state) {
    (void)state;
    enum { DIVISIONS = 100, THIN = 3 };
    double iterations[2];
    for (int is_graded = 0; is_graded < 2; is_graded++) {
        mesh_arrays arrays = arrays_of_mesh(unit_box(2, DIVISIONS, 0));
        for (int32_t node = 0; node < arrays.node_count && is_graded; node++) {
            double *y = &arrays.coordinates[2 * node + 1];
            *y -= 0.95 * fmin(*y, (double)THIN / DIVISIONS);
        }
        problem p = problem_in_flow(mesh_from_arrays(arrays), uniform_velocity);
        use_boundary(&p, ADVFE_BOUNDARY_OPEN);
        iterations[is_graded] = iterations_of_a_step(&p, 0.5 / DIVISIONS);
    }
    assert_between(iterations[1], iterations[0] / 2, 2 * iterations[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(iterations_agree_with_factors_up_to_a_courant_number_of_1000),
        owning_test(fields_of_any_size_keep_their_norm_and_mass_for_1000_steps),
        owning_test(a_short_step_takes_no_more_sweeps_on_a_finer_mesh),
        owning_test(a_few_thin_cells_cost_little),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

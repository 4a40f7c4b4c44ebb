/* The model problem of Vabishchevich's paper: its three tables, and figures for the same problem
 * that were computed with FEniCS 2019.2, SLEPc 3.18 and SciPy. */
#include "tests/support/formulas.h"

/* Each row holds ‖A‖ in M and in M̃; η and τ0 in M̃; ‖Q‖ in M. */
enum { BOUND_COUNT = 5 };

static double *bounds_of(const problem *p) {
    advfe_spectrum *consistent = spectrum_for(p, CONSISTENT), *lumped = spectrum_for(p, LUMPED);
    double *values = zeros(BOUND_COUNT);
    assert_ok(advfe_spectrum_bound(consistent, ADVFE_BOUND_NORM_A, &values[0]));
    assert_ok(advfe_spectrum_bound(lumped, ADVFE_BOUND_NORM_A, &values[1]));
    assert_ok(advfe_spectrum_bound(lumped, ADVFE_BOUND_ETA, &values[2]));
    assert_ok(advfe_spectrum_bound(lumped, ADVFE_BOUND_TAU0, &values[3]));
    assert_ok(advfe_spectrum_bound(consistent, ADVFE_BOUND_NORM_Q, &values[4]));
    return values;
}

static void the_bounds_are_those_of_the_paper_and_of_slepc(void **state) {
    (void)state;
    static const struct {
        int dimension;
        int32_t divisions;
        double slepc[BOUND_COUNT];
        double paper[BOUND_COUNT + 1]; /* with the step of Table 3; zeros if it has no such mesh */
    } rows[] = {
        {2,
         10,
         {1.720203030e+01, 9.182120272e+00, 1.021345755e+00, 1.001177877e-01, 1.035814635e+03},
         {0}},
        {2,
         20,
         {3.897623781e+01, 2.078632006e+01, 1.005785846e+00, 4.596262007e-02, 4.720451835e+03},
         {0}},
        {2,
         50,
         {1.052889920e+02, 5.595794555e+01, 1.000987984e+00, 1.734771089e-02, 3.229338374e+04},
         {1.05288993e+02, 5.59579462e+01, 1.00098795e+00, 1.73477111e-02, 3.22933843e+04,
          1.92767512e-02}},
        {2,
         100,
         {2.160011848e+02, 1.146227180e+02, 1.000253242e+00, 8.473232017e-03, 1.337451629e+05},
         {2.16001186e+02, 1.14622718e+02, 1.00025320e+00, 8.47323207e-03, 1.33745164e+05,
          9.47221570e-03}},
        {2,
         200,
         {4.374911739e+02, 2.319641508e+02, 1.000064163e+00, 4.177058911e-03, 5.445137461e+05},
         {4.37491174e+02, 2.31964151e+02, 1.00006414e+00, 4.17705891e-03, 5.44513748e+05,
          4.69446600e-03}},
        {3,
         8,
         {9.335970392e+00, 4.448726900e+00, 1.193562505e+00, 1.664235543e-01, 4.513002952e+02},
         {0}},
    };
    for (int k = 0; k < COUNT(rows); k++) {
        const problem p = model_problem(rows[k].dimension, rows[k].divisions);
        const double *values = bounds_of(&p), *paper = rows[k].paper;
        for (int i = 0; i < BOUND_COUNT; i++) {
            describe_case("%d divisions, column %d", rows[k].divisions, i);
            assert_relative(values[i], rows[k].slepc[i], 1e-7);
            if (paper[i] > 0) {
                assert_relative(values[i], paper[i], 1e-7);
            }
        }
        if (paper[BOUND_COUNT] > 0) {
            advfe_stepper *stepper =
                stepper_for(&p, ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, CONSISTENT, 1);
            assert_relative(stable_step_of(stepper), paper[BOUND_COUNT], 1e-7);
        }
    }
}

static void lax_wendroff_stops_just_below_its_exact_limit(void **state) {
    (void)state;
    static const struct {
        int dimension;
        int32_t divisions;
        double limit;
    } rows[] = {{2, 10, 9.89125887e-02},
                {2, 20, 4.58584174e-02},
                {2, 50, 1.73418893e-02},
                {3, 8, 1.60735985e-01}};
    for (int k = 0; k < COUNT(rows); k++) {
        const problem p = model_problem(rows[k].dimension, rows[k].divisions);
        const double step = stable_step_of(stepper_for(&p, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 1));
        assert_between(step, (1 - 1e-4) * rows[k].limit, rows[k].limit);
    }
}

/* Relative errors against the solution that is exact in time, at h = 0.01. */
static void the_errors_in_time_are_those_of_scipy(void **state) {
    (void)state;
    static const struct {
        method m;
        advfe_mass mass;
        double step, error_at_1, error_at_5, norm_ratio_at_5;
    } rows[] = {
        {{ADVFE_SCHEME_REGULARIZED, 2}, LUMPED, 0.005, 1.83066e-02, 8.13321e-02, 0.9599001955},
        {{ADVFE_SCHEME_REGULARIZED, 2}, LUMPED, 0.0025, 9.30271e-03, 4.36644e-02, 0.9784657335},
        {{ADVFE_SCHEME_LAX_WENDROFF, 0}, LUMPED, 0.005, 1.70681e-04, 1.18688e-02, 0.9979576488},
        {{ADVFE_SCHEME_LAX_WENDROFF, 0}, LUMPED, 0.0025, 5.92006e-05, 6.40745e-03, 0.9989425828},
        {{ADVFE_SCHEME_RK4, 0}, LUMPED, 0.01, 1.63716e-07, 8.18580e-07, 0.9999999946},
        {{ADVFE_SCHEME_RK4, 0}, LUMPED, 0.005, 1.02329e-08, 5.11643e-08, 0.9999999998},
        {{ADVFE_SCHEME_THETA, 1}, CONSISTENT, 0.01, 3.55245e-02, 1.43902e-01, 0.9291805666},
        {{ADVFE_SCHEME_CRANK_NICOLSON, 0},
         CONSISTENT,
         0.01,
         3.30824e-04,
         1.65410e-03,
         1.0000000000},
        {{ADVFE_SCHEME_CRANK_NICOLSON, 0},
         CONSISTENT,
         0.005,
         8.27453e-05,
         4.13726e-04,
         1.0000000000},
        {{ADVFE_SCHEME_CRANK_NICOLSON, 0}, LUMPED, 0.01, 3.29243e-04, 1.64619e-03, 1.0000000000},
        {{ADVFE_SCHEME_CRANK_NICOLSON, 0}, LUMPED, 0.005, 8.23496e-05, 4.11748e-04, 1.0000000000},
        {{ADVFE_SCHEME_PADE4, 0}, CONSISTENT, 0.01, 2.75738e-08, 1.37869e-07, 1.0000000000},
        {{ADVFE_SCHEME_PADE4, 0}, CONSISTENT, 0.005, 1.72397e-09, 8.61985e-09, 1.0000000000},
        {{ADVFE_SCHEME_PADE4, 0}, LUMPED, 0.01, 2.72754e-08, 1.36377e-07, 1.0000000000},
        {{ADVFE_SCHEME_PADE4, 0}, LUMPED, 0.005, 1.70531e-09, 8.52656e-09, 1.0000000000},
        {{ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, 0},
         CONSISTENT,
         0.005,
         3.23194e-07,
         9.67032e-05,
         1.0000007133},
        {{ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, 0},
         CONSISTENT,
         0.0025,
         8.09694e-08,
         2.41367e-05,
         1.0000001783},
    };
    const problem p = model_problem(2, 100);
    const double *start = projected(&p, CONSISTENT, model_hill), *exact_at_1[2], *exact_at_5[2];
    for (advfe_mass mass = CONSISTENT; mass <= LUMPED; mass++) {
        advfe_stepper *exact = stepper_for(&p, ADVFE_SCHEME_EXPONENTIAL, mass, 1);
        exact_at_1[mass] = advanced(&p, exact, start, 1);
        exact_at_5[mass] = advanced(&p, exact, exact_at_1[mass], 4);
    }
    for (int k = 0; k < COUNT(rows); k++) {
        const advfe_mass mass = rows[k].mass;
        const int64_t steps = llround(1 / rows[k].step);
        advfe_stepper *stepper = stepper_for_method(&p, rows[k].m, mass, rows[k].step);
        const double *at_1 = advanced(&p, stepper, start, steps);
        const double *at_5 = advanced(&p, stepper, at_1, 4 * steps);
        const double norm = norm_of(&p, mass, start);
        assert_relative(distance(&p, mass, at_1, exact_at_1[mass]) / norm, rows[k].error_at_1,
                        1e-3);
        assert_relative(distance(&p, mass, at_5, exact_at_5[mass]) / norm, rows[k].error_at_5,
                        1e-3);
        assert_near(norm_of(&p, mass, at_5) / norm, rows[k].norm_ratio_at_5, 1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(the_bounds_are_those_of_the_paper_and_of_slepc),
        owning_test(lax_wendroff_stops_just_below_its_exact_limit),
        owning_test(the_errors_in_time_are_those_of_scipy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* ARPACK keeps its state in static variables, so a host that is inside its loop must be able to
 * count on stepping never to call it. */
#include "tests/support/formulas.h"

#include AFE_ARPACK_HEADER

enum { SIZE = 100, BASIS = 12, SCRATCH = BASIS * (BASIS + 8) };

typedef struct {
    double eigenvalue;
    int products;
} result;

/* The matrix with 2 on its diagonal and −1 beside it. */
static void second_difference(const double *x, double *y) {
    for (int k = 0; k < SIZE; k++) {
        y[k] = 2 * x[k] - (k > 0 ? x[k - 1] : 0) - (k + 1 < SIZE ? x[k + 1] : 0);
    }
}

/* Calls `between`, if it is given, at each product. */
static result largest_eigenvalue(void (*between)(int product)) {
    double residual[SIZE], basis[SIZE * BASIS], work[3 * SIZE], scratch[SCRATCH], ritz[BASIS];
    a_int request = 0, info = 1, places[14] = {0}, chosen[BASIS] = {0};
    a_int settings[11] = {[0] = 1, [2] = 300, [3] = 1, [6] = 1};
    generator random = {1};
    for (int k = 0; k < SIZE; k++) {
        residual[k] = random_between(&random, -1, 1);
    }
    int products = 0;
    for (;; products++) {
        dsaupd_c(&request, "I", SIZE, "LA", 1, 1e-12, residual, BASIS, basis, SIZE, settings,
                 places, work, scratch, SCRATCH, &info);
        if (request != 1 && request != -1) {
            break;
        }
        second_difference(work + places[0] - 1, work + places[1] - 1);
        if (between) {
            between(products);
        }
    }
    assert_int_equal(info, 0);
    dseupd_c(0, "A", chosen, ritz, basis, SIZE, 0, "I", SIZE, "LA", 1, 1e-12, residual, BASIS,
             basis, SIZE, settings, places, work, scratch, SCRATCH, &info);
    assert_int_equal(info, 0);
    return (result){ritz[0], products};
}

/* Each scheme in each mass takes short steps, and then steps so long that the guard has to examine
 * the limit. The mesh is above the size from which the library's spectra use ARPACK. */
static void step_with_the_next_scheme(int product) {
    if (product >= 2 * METHOD_COUNT) {
        return;
    }
    const method m = methods[product / 2];
    const problem p = model_problem(2, 12);
    advfe_stepper *stepper = stepper_for_method(&p, m, product % 2 ? LUMPED : CONSISTENT, 1e-4);
    double *field = advanced(&p, stepper, rough_field(&p), 10), safe = INFINITY;
    const bool has_safe_step = advfe_stepper_safe_step(stepper, &safe) == ADVFE_OK;
    const bool stable = is_never_stable(m) || (has_safe_step && isinf(safe));
    assert_ok(advfe_stepper_set_step(stepper, 1));
    assert_fails(advfe_stepper_advance(stepper, field, 10),
                 stable ? ADVFE_OK : ADVFE_ERROR_UNSTABLE, "");
    assert_true(bound_of(&p, LUMPED, ADVFE_BOUND_NORM_A_UPPER) > 0);
    assert_true(bound_of(&p, CONSISTENT, ADVFE_BOUND_NORM_Q_UPPER) > 0);
}

static void stepping_leaves_the_hosts_arpack_loop_alone(void **state) {
    (void)state;
    const result alone = largest_eigenvalue(NULL);
    const result with_steps = largest_eigenvalue(step_with_the_next_scheme);
    assert_true(alone.products > 2 * METHOD_COUNT);
    assert_int_equal(with_steps.products, alone.products);
    assert_same_bits(&with_steps.eigenvalue, &alone.eigenvalue, 1);
    assert_relative(with_steps.eigenvalue, 2 + 2 * cos(M_PI / (SIZE + 1)), 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {owning_test(stepping_leaves_the_hosts_arpack_loop_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

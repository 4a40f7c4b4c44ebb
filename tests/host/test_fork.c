/* The library works in the child of a fork, whatever threads the parent had. */
#include "lib/eigen/eigen.h"
#include "lib/fork.h"
#include "lib/parallel.h"
#include "tests/host/child.h"
#include "tests/support/problem.h"

#include <omp.h>
#include <pthread.h>

static void count_member(afe_team team, void *count) {
    afe_barrier(team);
    atomic_fetch_add((atomic_int *)count, 1);
}

static void check_for_a_team_of_two(void) {
    atomic_int count = 0;
    omp_set_num_threads(2);
    afe_parallel(INT32_MAX, count_member, &count);
    assert_int_equal(count, 2);
}

static void after_the_hosts_own_region(void **state) {
    (void)state;
    atomic_int count = 0;
#pragma omp parallel num_threads(2)
    atomic_fetch_add(&count, 1);
    assert_int_equal(count, 2);
    assert_false(afe_is_forked());
    assert_passes_in_child(check_for_a_team_of_two);
}

static void use_a_team_and_fork_again(void) {
    check_for_a_team_of_two();
    assert_passes_in_child(check_for_a_team_of_two);
}

static void in_a_grandchild(void **state) {
    (void)state;
    check_for_a_team_of_two();
    assert_passes_in_child(use_a_team_and_fork_again);
}

/* What a child inherits. */
static problem inherited;
static const double *parents_field;

/* On a cube CHOLMOD has supernodes that are large enough for its own regions. */
static const double *factor_and_step(void) {
    advfe_stepper *stepper =
        with_option(stepper_for(&inherited, ADVFE_SCHEME_RK4, CONSISTENT, 1e-3),
                    ADVFE_OPTION_SOLVER, ADVFE_SOLVER_DIRECT);
    return advanced(&inherited, stepper, rough_field(&inherited), 2);
}

static void repeat_the_steps(void) {
    assert_same_bits(factor_and_step(), parents_field, inherited.nodes);
}

static void a_child_factors_and_steps_as_its_parent_did(void **state) {
    (void)state;
    inherited = model_problem(3, 18);
    parents_field = factor_and_step();
    assert_passes_in_child(repeat_the_steps);
}

/* Another thread stands still, with a lock in its hands, while the main thread forks. */
static pthread_barrier_t meeting;

static void stand_still(void) {
    pthread_barrier_wait(&meeting);
    pthread_barrier_wait(&meeting);
}

static void fork_while_it_stands(void *(*thread_part)(void *), void (*child_part)(void)) {
    pthread_t thread;
    assert_int_equal(pthread_barrier_init(&meeting, NULL, 2), 0);
    assert_int_equal(pthread_create(&thread, NULL, thread_part, NULL), 0);
    pthread_barrier_wait(&meeting);
    assert_passes_in_child(child_part);
    pthread_barrier_wait(&meeting);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_barrier_destroy(&meeting);
}

/* The linker sends the library's calls here, so that a thread can stand still before one. */
void real_give_back(afe_lock *lock) __asm__("__real_afe_lock_give_back");
void give_back_late(afe_lock *lock) __asm__("__wrap_afe_lock_give_back");

static _Thread_local bool keeps_next_lock;

void give_back_late(afe_lock *lock) {
    if (keeps_next_lock) {
        keeps_next_lock = false;
        stand_still();
    }
    real_give_back(lock);
}

static void *keep_the_operators(void *unused) {
    double *product = zeros(inherited.nodes);
    keeps_next_lock = true;
    (void)advfe_operators_apply(inherited.operators, ADVFE_MATRIX_K, parents_field, product);
    return unused;
}

static void while_another_thread_has_the_operators(void **state) {
    (void)state;
    inherited = model_problem(2, 12);
    parents_field = factor_and_step();
    fork_while_it_stands(keep_the_operators, repeat_the_steps);
}

/* The products before ARPACK's loop are fewer than this, and those in it are more. */
enum { DIAGONAL_SIZE = 128, PRODUCT_INSIDE_ARPACK = 30 };

static advfe_status apply_diagonal(void *countdown, const double *x, double *y) {
    if (countdown && --*(int *)countdown == 0) {
        stand_still();
    }
    for (int k = 0; k < DIAGONAL_SIZE; k++) {
        y[k] = (k + 1) * x[k];
    }
    return ADVFE_OK;
}

static double largest_eigenvalue(void *countdown) {
    double work[AFE_PENCIL_WORK * DIAGONAL_SIZE] = {0}, value = 0;
    const afe_pencil pencil = {.size = DIAGONAL_SIZE,
                               .stride = DIAGONAL_SIZE,
                               .context = countdown,
                               .apply = apply_diagonal,
                               .work = work};
    return afe_largest_eigenvalue(&pencil, 1e-10, 1, &value) == ADVFE_OK ? value : NAN;
}

static void *stay_in_arpack(void *unused) {
    (void)largest_eigenvalue(&(int){PRODUCT_INSIDE_ARPACK});
    return unused;
}

static void check_the_eigenvalue(void) {
    assert_relative(largest_eigenvalue(NULL), DIAGONAL_SIZE, 1e-10);
}

static void while_another_thread_is_in_arpack(void **state) {
    (void)state;
    fork_while_it_stands(stay_in_arpack, check_the_eigenvalue);
}

int main(void) {
    const struct CMUnitTest tests[] = {owning_test(after_the_hosts_own_region),
                                       owning_test(in_a_grandchild),
                                       owning_test(a_child_factors_and_steps_as_its_parent_did),
                                       owning_test(while_another_thread_has_the_operators),
                                       owning_test(while_another_thread_is_in_arpack)};
    omp_set_num_threads(2);
    return cmocka_run_group_tests(tests, NULL, NULL);
}

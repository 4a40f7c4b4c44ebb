/* Every barrier is needed, and none is missing. The linker gives the library a team whose members
 * take turns: each runs on to its next barrier while the others stand still. So no member could be
 * further ahead of another, and a missing barrier spoils the result in every run. */
#include "lib/parallel.h"
#include "tests/support/problem.h"

#include <pthread.h>

void run_in_turns(int64_t work, afe_task task, void *context) __asm__("__wrap_afe_parallel");
void pass_and_wait(afe_team team) __asm__("__wrap_afe_barrier");

enum { MOST_MEMBERS = 3 };

typedef struct {
    int size;
    bool backward; /* the last member has the first turn */
} line_up;

static line_up present = {1, false};
static int turn;
static int64_t barriers;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t turn_passed = PTHREAD_COND_INITIALIZER;

/* The mutex is held by the member that runs. */
static void wait_for_turn(afe_team team) {
    while (turn != (present.backward ? team.size - 1 - team.member : team.member)) {
        pthread_cond_wait(&turn_passed, &mutex);
    }
}

static void pass_turn(afe_team team) {
    turn = (turn + 1) % team.size;
    pthread_cond_broadcast(&turn_passed);
}

void pass_and_wait(afe_team team) {
    if (team.size > 1) {
        barriers++;
        pass_turn(team);
        wait_for_turn(team);
    }
}

typedef struct {
    afe_team team;
    afe_task task;
    void *context;
    pthread_t thread;
} member;

static void *run_member(void *context) {
    const member *self = context;
    pthread_mutex_lock(&mutex);
    wait_for_turn(self->team);
    self->task(self->team, self->context);
    pass_turn(self->team);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

void run_in_turns(int64_t work, afe_task task, void *context) {
    (void)work;
    member members[MOST_MEMBERS];
    const int size = present.size;
    for (int k = 0; k < size; k++) {
        members[k] = (member){.team = {k, size}, .task = task, .context = context};
        assert_int_equal(pthread_create(&members[k].thread, NULL, run_member, &members[k]), 0);
    }
    for (int k = 0; k < size; k++) {
        assert_int_equal(pthread_join(members[k].thread, NULL), 0);
    }
}

typedef struct {
    int32_t divisions;
    advfe_scheme scheme;
    advfe_mass mass;
    advfe_solver solver;
    int64_t steps;
} plan;

static const double *result_of(plan run, line_up team) {
    present = team;
    const problem p = model_problem(2, run.divisions);
    const double step = 0.1 / run.divisions;
    advfe_stepper *stepper =
        with_option(stepper_for(&p, run.scheme, run.mass, step), ADVFE_OPTION_SOLVER, run.solver);
    const bool direct = run.solver == ADVFE_SOLVER_DIRECT;
    with_option(stepper, ADVFE_OPTION_FUSE_STEPS, !direct);
    const double *end = advanced(&p, stepper, rough_field(&p), run.steps);
    assert_int_equal(counter_of(stepper, ADVFE_COUNTER_FACTORIZATIONS) > 0, direct);
    return end;
}

static void check_every_line_up(plan run) {
    const int nodes = (run.divisions + 1) * (run.divisions + 1);
    const double *alone = result_of(run, (line_up){1, false});
    for (int size = 2; size <= MOST_MEMBERS; size++) {
        for (int backward = 0; backward < 2; backward++) {
            describe_case("%d members, backward %d", size, backward);
            barriers = 0;
            assert_same_bits(result_of(run, (line_up){size, backward}), alone, nodes);
            assert_true(barriers > 0);
        }
    }
}

static void a_solve_with_an_lu_factor(void **state) {
    (void)state;
    check_every_line_up((plan){30, ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, ADVFE_SOLVER_DIRECT, 2});
}

static void a_solve_with_a_cholesky_factor(void **state) {
    (void)state;
    check_every_line_up((plan){30, ADVFE_SCHEME_RK4, CONSISTENT, ADVFE_SOLVER_DIRECT, 2});
}

static void a_sweep_of_one_term_at_a_time(void **state) {
    (void)state;
    check_every_line_up((plan){30, ADVFE_SCHEME_RK4, LUMPED, ADVFE_SOLVER_ITERATIVE, 4});
}

/* A member's share of this square is beyond a core's cache. */
static void a_sweep_in_wavefronts(void **state) {
    (void)state;
    check_every_line_up((plan){200, ADVFE_SCHEME_RK4, LUMPED, ADVFE_SOLVER_ITERATIVE, 4});
}

static void the_flux_limiter(void **state) {
    (void)state;
    check_every_line_up((plan){30, ADVFE_SCHEME_FCT, LUMPED, ADVFE_SOLVER_AUTOMATIC, 2});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_solve_with_an_lu_factor), owning_test(a_solve_with_a_cholesky_factor),
        owning_test(a_sweep_of_one_term_at_a_time), owning_test(a_sweep_in_wavefronts),
        owning_test(the_flux_limiter)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The policy that sizes teams, on a machine that is only simulated; then on this one. */
#include "lib/crowding.h"
#include "lib/parallel.h"
#include "tests/support/owned.h"

#include <omp.h>
#include <time.h>

/* The work of a task, and the scheduler's time slice, in seconds. */
static const double task_work = 100e-6, time_slice = 4e-3;

typedef struct {
    afe_crowding state;
    int cores;
    double now;
} machine;

static int next_size(const machine *on) {
    return afe_crowding_allows(on->state, on->cores, on->now);
}

static void run_task(machine *on, int size, double waited) {
    const double end = on->now + task_work / size + waited;
    if (size > 1) {
        on->state = afe_crowding_after(on->state, (afe_team_run){size, on->now, end, waited});
    }
    on->now = end;
}

/* A team that is larger than the free cores loses a time slice in each task. Returns the speed, as
 * a multiple of one thread's. */
static double run_for(machine *on, double seconds, int free_cores) {
    const double begin = on->now;
    double done = 0;
    while (on->now < begin + seconds) {
        const int size = next_size(on);
        assert_between(size, 1, on->cores);
        run_task(on, size, size > free_cores ? time_slice : 0);
        done += task_work;
    }
    return done / (on->now - begin);
}

static void a_team_that_never_waits_is_kept(void **state) {
    (void)state;
    assert_relative(run_for(&(machine){.cores = 8}, 3, 8), 8, 1e-6);
}

static void a_crowded_team_is_nearly_as_fast_as_one_thread(void **state) {
    (void)state;
    for (int cores = 2; cores <= 128; cores *= 4) {
        machine on = {.cores = cores};
        assert_between(run_for(&on, 0.1, 1), 1 / 1.5, 1);
        assert_between(run_for(&on, 10, 1), 0.95, 1);
    }
}

static void half_of_the_free_cores_are_used_at_least(void **state) {
    (void)state;
    machine on = {.cores = 64};
    run_for(&on, 2, 20);
    assert_between(run_for(&on, 10, 20), 10, 20);
}

static void threads_come_back_when_the_neighbours_leave(void **state) {
    (void)state;
    for (int cores = 2; cores <= 128; cores *= 4) {
        machine on = {.cores = cores};
        run_for(&on, 60, 1);
        run_for(&on, 2, cores);
        assert_relative(run_for(&on, 0.1, cores), cores, 1e-6);
    }
}

static void a_long_good_run_does_not_delay_the_cut(void **state) {
    (void)state;
    machine on = {.cores = 2};
    run_for(&on, 10, 2);
    assert_between(run_for(&on, 0.5, 1), 0.85, 1);
}

static void rare_hiccups_cost_no_thread(void **state) {
    (void)state;
    machine on = {.cores = 4};
    for (int k = 0; k < 20; k++) {
        run_for(&on, 0.1, 4);
        run_task(&on, 4, 3 * time_slice);
        assert_int_equal(next_size(&on), 4);
    }
}

static void an_old_crowd_is_forgotten(void **state) {
    (void)state;
    machine on = {.cores = 2};
    run_for(&on, 10, 1);
    run_for(&on, 2, 2);
    run_for(&on, 0.05, 1);
    assert_between(run_for(&on, 0.5, 2), 1.7, 2);
}

/* To the library, a member that sleeps in its task is one that has lost its core. */
static void lose_a_core(afe_team team, void *size) {
    if (team.member == 0) {
        *(int *)size = team.size;
    } else {
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    }
    afe_barrier(team);
}

static int size_of_a_team_that_waits(void) {
    int size = 0;
    afe_parallel(INT32_MAX, lose_a_core, &size);
    return size;
}

static void a_real_team_is_cut_down_and_tried_again(void **state) {
    (void)state;
    omp_set_num_threads(2);
    assert_int_equal(size_of_a_team_that_waits(), 2);
    assert_int_equal(size_of_a_team_that_waits(), 1);
    nanosleep(&(struct timespec){.tv_sec = 1}, NULL); /* the longest pause */
    assert_int_equal(size_of_a_team_that_waits(), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {owning_test(a_team_that_never_waits_is_kept),
                                       owning_test(a_crowded_team_is_nearly_as_fast_as_one_thread),
                                       owning_test(half_of_the_free_cores_are_used_at_least),
                                       owning_test(threads_come_back_when_the_neighbours_leave),
                                       owning_test(a_long_good_run_does_not_delay_the_cut),
                                       owning_test(rare_hiccups_cost_no_thread),
                                       owning_test(an_old_crowd_is_forgotten),
                                       owning_test(a_real_team_is_cut_down_and_tried_again)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

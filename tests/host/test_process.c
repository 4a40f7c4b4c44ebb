/* A large run says nothing, and leaves the state of the process as it was. It is made in a child,
 * because a dependency's buffered output appears only at exit. */
#include "tests/io/sample.h"
#include "tests/io/scratch.h"
#include "tests/support/problem.h"

#include <fcntl.h>
#include <fenv.h>
#include <float.h>
#include <locale.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { SIGNALS = 32, DESCRIPTORS = 64 };

static void on_signal(int number, siginfo_t *facts, void *context) {
    (void)facts;
    (void)context;
    _exit(128 + number);
}

/* Nothing is left at its default. A handler that signal() has saved and put back loses its flags
 * and its mask, so those are set too. */
static void set_up_the_host(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO};
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGUSR1);
    for (int number = 1; number < SIGNALS; number++) {
        (void)sigaction(number, &action, NULL); /* SIGKILL and SIGSTOP refuse. */
    }
    assert_non_null(setlocale(LC_ALL, "de_DE"));
    omp_set_num_threads(3);
    omp_set_dynamic(0);
    omp_set_max_active_levels(2);
    omp_set_schedule(omp_sched_guided, 7);
    umask(027);
}

static void describe_signals(FILE *text) {
    sigset_t blocked;
    assert_int_equal(pthread_sigmask(SIG_BLOCK, NULL, &blocked), 0);
    for (int number = 1; number < SIGNALS; number++) {
        struct sigaction action;
        assert_int_equal(sigaction(number, NULL, &action), 0);
        fprintf(text, "signal %d: %d %x %d %d\n", number, action.sa_sigaction == on_signal,
                (unsigned)action.sa_flags, sigismember(&action.sa_mask, SIGUSR1),
                sigismember(&blocked, number));
    }
}

static void describe_the_process(const char *path) {
    FILE *text = fopen(path, "w");
    assert_non_null(text);
    describe_signals(text);
    fprintf(text, "locale: %s %d %g\n", setlocale(LC_ALL, NULL),
            uselocale((locale_t)0) == LC_GLOBAL_LOCALE, 1.5);
    omp_sched_t schedule;
    int chunk = 0;
    omp_get_schedule(&schedule, &chunk);
    fprintf(text, "OpenMP: %d %d %d %d %d\n", omp_get_max_threads(), omp_get_dynamic(),
            omp_get_max_active_levels(), (int)schedule, chunk);
    volatile double least = DBL_MIN;
    fprintf(text, "rounding %d, subnormals %d\n", fegetround(), least / 2 > 0);
    fprintf(text, "umask %o, descriptors", (unsigned)umask(027));
    for (int descriptor = 0; descriptor < DESCRIPTORS; descriptor++) {
        fprintf(text, " %d", fcntl(descriptor, F_GETFD));
    }
    for (char **variable = environ; *variable; variable++) {
        fprintf(text, "\n%.*s", (int)strcspn(*variable, "="), *variable);
    }
    assert_int_equal(fclose(text), 0);
}

static void factor_and_step(const problem *p, advfe_scheme scheme) {
    advfe_stepper *stepper = with_option(stepper_for(p, scheme, CONSISTENT, 1e-3),
                                         ADVFE_OPTION_SOLVER, ADVFE_SOLVER_DIRECT);
    advanced(p, stepper, rough_field(p), 1);
    assert_true(counter_of(stepper, ADVFE_COUNTER_FACTORIZATIONS) > 0);
}

static void use_files(const problem *p) {
    const sample file = make_sample(0);
    assert_ok(read_bytes(file.bytes, file.size, NULL));
    assert_fails(read_bytes(file.bytes, file.size / 2, NULL), ADVFE_ERROR_FORMAT, "");
    advfe_snapshot *snapshot = NULL;
    assert_ok(advfe_snapshot_create(p->mesh, &snapshot));
    assert_ok(advfe_snapshot_write(snapshot, "cube.vtu"));
    assert_fails(advfe_snapshot_write(snapshot, "missing/cube.vtu"), ADVFE_ERROR_IO, "");
    advfe_snapshot_free(snapshot);
    assert_ok(advfe_operators_write_matrix_market(p->operators, ADVFE_MATRIX_K, "K.mtx"));
}

/* On the larger cube CHOLMOD, left to itself, calls METIS. On the smaller one, the search for the
 * exact limit gives it indefinite matrices, of which it would warn. */
static void run_the_library(void) {
    const problem large = model_problem(3, 24), small = model_problem(3, 10);
    factor_and_step(&large, ADVFE_SCHEME_RK4);
    factor_and_step(&large, ADVFE_SCHEME_CRANK_NICOLSON);
    assert_true(bound_of(&large, LUMPED, ADVFE_BOUND_NORM_A) > 0);
    assert_true(bound_of(&large, LUMPED, ADVFE_BOUND_NORM_Q) > 0);
    assert_advance_fails(&large, stepper_for(&large, ADVFE_SCHEME_RK4, LUMPED, 10),
                         rough_field(&large), 100, ADVFE_ERROR_UNSTABLE, "");
    factor_and_step(&small, ADVFE_SCHEME_PADE4);
    assert_true(bound_of(&small, CONSISTENT, ADVFE_BOUND_ETA) > 0);
    assert_true(stable_step_of(stepper_for(&small, ADVFE_SCHEME_LAX_WENDROFF, LUMPED, 1)) > 0);
    use_files(&small);
    release_owned(NULL);
}

/* The generator's weakness, of which the linter warns, is beside the point here. */
/* NOLINTBEGIN(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */
static int be_the_host(void) {
    const int output = open("output", O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (output < 0 || dup2(output, STDOUT_FILENO) < 0 || dup2(output, STDERR_FILENO) < 0) {
        return EXIT_FAILURE;
    }
    set_up_the_host();
    srand(7);
    const int first = rand(), second = rand();
    srand(7);
    assert_int_equal(rand(), first);
    describe_the_process("before");
    run_the_library();
    describe_the_process("after");
    if (rand() != second) {
        puts("rand() has lost its place");
    }
    return EXIT_SUCCESS;
}
/* NOLINTEND(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */

static void a_large_run_is_silent_and_changes_nothing(void **state) {
    (void)state;
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        /* A failed assertion must end the child, and not return to its copy of the runner. */
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        exit(be_the_host());
    }
    int status = -1;
    assert_true(child > 0 && waitpid(child, &status, 0) == child);
    size_t size = 0;
    assert_string_equal(file_contents("output", &size), "");
    assert_int_equal(size, 0);
    assert_int_equal(status, 0);
    assert_string_equal(file_contents("after", NULL), file_contents("before", NULL));
}

int main(void) {
    const struct CMUnitTest tests[] = {owning_test(a_large_run_is_silent_and_changes_nothing)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

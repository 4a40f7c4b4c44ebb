/* The host's threads and the library's. CMocka is for one thread, so workers only record. */
#include "tests/host/callbacks.h"
#include "tests/io/sample.h"
#include "tests/io/scratch.h"

#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { WORKERS = 6, BOUNDS = ADVFE_BOUND_NORM_Q_UPPER + 1 };

/* Between them they need every matrix, every solver and every kind of limit. */
static const struct {
    advfe_scheme scheme;
    advfe_mass mass;
    advfe_solver solver;
} plans[WORKERS] = {{ADVFE_SCHEME_CRANK_NICOLSON, LUMPED, ADVFE_SOLVER_AUTOMATIC},
                    {ADVFE_SCHEME_PADE4, CONSISTENT, ADVFE_SOLVER_ITERATIVE},
                    {ADVFE_SCHEME_LAX_WENDROFF, LUMPED, ADVFE_SOLVER_AUTOMATIC},
                    {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, CONSISTENT, ADVFE_SOLVER_DIRECT},
                    {ADVFE_SCHEME_RK4, CONSISTENT, ADVFE_SOLVER_DIRECT},
                    {ADVFE_SCHEME_FCT, LUMPED, ADVFE_SOLVER_AUTOMATIC}};

typedef struct worker {
    advfe_status (*task)(struct worker *self);
    int number;
    const problem *p;
    advfe_stepper *stepper;
    double *field, *product;
    double measures[BOUNDS + 1];
    pthread_barrier_t *start;
    advfe_status status;
    char message[256];
} worker;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const advfe_status tried = (call);                                                         \
        if (tried != ADVFE_OK) {                                                                   \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

static worker *make_crew(const problem *p, advfe_status (*task)(worker *self)) {
    worker *crew = owned_memory(WORKERS, sizeof *crew);
    for (int k = 0; k < WORKERS; k++) {
        crew[k] = (worker){
            .task = task, .number = k, .p = p, .field = rough_field(p), .product = zeros(p->nodes)};
    }
    return crew;
}

static void *work(void *context) {
    worker *self = context;
    if (self->start) {
        pthread_barrier_wait(self->start);
    }
    self->status = self->task(self);
    snprintf(self->message, sizeof self->message, "%s", advfe_last_error());
    return NULL;
}

static worker *one_by_one(worker *crew) {
    for (int k = 0; k < WORKERS; k++) {
        work(&crew[k]);
    }
    return crew;
}

static worker *all_at_once(worker *crew) {
    pthread_t threads[WORKERS];
    pthread_barrier_t start;
    assert_int_equal(pthread_barrier_init(&start, NULL, WORKERS), 0);
    for (int k = 0; k < WORKERS; k++) {
        crew[k].start = &start;
        assert_int_equal(pthread_create(&threads[k], NULL, work, &crew[k]), 0);
    }
    for (int k = 0; k < WORKERS; k++) {
        assert_int_equal(pthread_join(threads[k], NULL), 0);
        crew[k].start = NULL;
    }
    pthread_barrier_destroy(&start);
    return crew;
}

/* Only the order of sums may depend on the size of a team. */
static void compare(const worker *crew, const worker *expected) {
    for (int k = 0; k < WORKERS; k++) {
        describe_case("worker %d: \"%s\", alone \"%s\"", k, crew[k].message, expected[k].message);
        assert_ok(expected[k].status);
        assert_ok(crew[k].status);
        assert_arrays_near(crew[k].field, expected[k].field, crew[k].p->nodes, 1e-12);
        assert_arrays_near(crew[k].product, expected[k].product, crew[k].p->nodes, 1e-12);
        for (int m = 0; m < COUNT(crew[k].measures); m++) {
            assert_relative(crew[k].measures[m], expected[k].measures[m], 1e-10);
        }
    }
}

static advfe_status step_and_measure(worker *self, advfe_operators *operators,
                                     advfe_stepper *stepper) {
    TRY(advfe_stepper_set_option(stepper, ADVFE_OPTION_SOLVER, plans[self->number].solver));
    TRY(advfe_stepper_advance(stepper, self->field, 3));
    TRY(advfe_stepper_invariant(stepper, self->field, &self->measures[0]));
    TRY(advfe_field_norm(operators, CONSISTENT, self->field, &self->measures[1]));
    return advfe_operators_apply(operators, ADVFE_MATRIX_Q, self->field, self->product);
}

static advfe_status step_on(worker *self, advfe_operators *operators) {
    advfe_stepper *stepper = NULL;
    TRY(advfe_stepper_create(operators, plans[self->number].scheme, plans[self->number].mass, 1e-4,
                             &stepper));
    const advfe_status status = step_and_measure(self, operators, stepper);
    advfe_stepper_free(stepper);
    return status;
}

static advfe_status step_on_shared_operators(worker *self) {
    return step_on(self, self->p->operators);
}

static advfe_status step_on_own_operators(worker *self) {
    advfe_operators *operators = NULL;
    TRY(advfe_operators_create(self->p->mesh, &operators));
    advfe_status status = advfe_operators_set_velocity(operators, self->p->velocity);
    status = status == ADVFE_OK ? step_on(self, operators) : status;
    advfe_operators_free(operators);
    return status;
}

/* Each starts at another bound, so that different eigenproblems meet in ARPACK. */
static advfe_status find_bounds(worker *self) {
    const advfe_mass mass = plans[self->number].mass;
    advfe_spectrum *spectrum = NULL;
    advfe_stepper *stepper = NULL;
    advfe_status status = advfe_spectrum_create(self->p->operators, mass, &spectrum);
    for (int k = 0; k < BOUNDS && status == ADVFE_OK; k++) {
        const int bound = (k + self->number) % BOUNDS;
        status = advfe_spectrum_bound(spectrum, (advfe_bound)bound, &self->measures[bound]);
    }
    advfe_spectrum_free(spectrum);
    TRY(status);
    TRY(advfe_stepper_create(self->p->operators, ADVFE_SCHEME_LAX_WENDROFF, mass, 1, &stepper));
    status = advfe_stepper_stable_step(stepper, &self->measures[BOUNDS]);
    advfe_stepper_free(stepper);
    return status;
}

/* The shared handles are new, so the workers meet where each matrix is first made. */
static void check_at_once(advfe_status (*task)(worker *self), int32_t divisions) {
    const problem alone = model_problem(2, divisions);
    const worker *expected = one_by_one(make_crew(&alone, task));
    for (int round = 0; round < 3; round++) {
        const problem shared = model_problem(2, divisions);
        compare(all_at_once(make_crew(&shared, task)), expected);
    }
}

static void steppers_share_operators(void **state) {
    (void)state;
    check_at_once(step_on_shared_operators, 40);
}

static void operators_share_a_mesh(void **state) {
    (void)state;
    check_at_once(step_on_own_operators, 40);
}

static void spectra_share_operators_and_arpack(void **state) {
    (void)state;
    check_at_once(find_bounds, 12);
}

static advfe_status step_and_free(worker *self) {
    const advfe_status status = advfe_stepper_advance(self->stepper, self->field, 2);
    advfe_stepper_free(self->stepper);
    return status;
}

static worker *crew_with_last_references(const problem *p) {
    worker *crew = make_crew(p, step_and_free);
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    assert_ok(advfe_mesh_create_box(2, (int32_t[]){12, 12}, NULL, NULL, 0, &mesh));
    assert_ok(advfe_operators_create(mesh, &operators));
    assert_ok(advfe_operators_set_velocity(operators, p->velocity));
    for (int k = 0; k < WORKERS; k++) {
        assert_ok(advfe_stepper_create(operators, plans[k].scheme, plans[k].mass, 1e-3,
                                       &crew[k].stepper));
        use_every_callback(p, crew[k].stepper);
    }
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    return crew;
}

static void steppers_pull_velocities_and_the_last_frees_what_they_share(void **state) {
    (void)state;
    const problem p = model_problem(2, 12);
    compare(all_at_once(crew_with_last_references(&p)), one_by_one(crew_with_last_references(&p)));
}

static advfe_status read_and_write(worker *self) {
    advfe_mesh *mesh = NULL;
    advfe_snapshot *snapshot = NULL;
    TRY(advfe_mesh_read_gmsh("square.msh", &mesh));
    self->measures[0] = advfe_mesh_measure(mesh);
    advfe_mesh_free(mesh);
    TRY(advfe_snapshot_create(self->p->mesh, &snapshot));
    advfe_status status = advfe_snapshot_set_field(snapshot, "z", 1, self->field);
    if (status == ADVFE_OK) {
        status = advfe_snapshot_write_piece(snapshot, "all.pvtu", self->number);
    }
    advfe_snapshot_free(snapshot);
    TRY(status);
    return advfe_operators_write_matrix_market(self->p->operators, ADVFE_MATRIX_K, "K.mtx");
}

static void files_are_read_and_written_at_once(void **state) {
    (void)state;
    const sample file = make_sample(0);
    write_file("square.msh", file.bytes, file.size);
    const problem p = model_problem(2, 12);
    const worker *crew = all_at_once(make_crew(&p, read_and_write));
    size_t size = 0, other_size = 0;
    const char *first = file_contents("all_p0.vtu", &size);
    for (int k = 0; k < WORKERS; k++) {
        char name[32];
        snprintf(name, sizeof name, "all_p%d.vtu", k);
        assert_ok(crew[k].status);
        assert_relative(crew[k].measures[0], 1.5 * 1.5, 1e-15);
        assert_memory_equal(file_contents(name, &other_size), first, size);
        assert_int_equal(other_size, size);
    }
    assert_int_equal(file_count(), WORKERS + 2);
}

static advfe_status fail_and_wait_for_the_others(worker *self) {
    advfe_mesh *mesh = NULL;
    const advfe_status status =
        advfe_mesh_create_box(100 + self->number, (int32_t[]){1, 1, 1}, NULL, NULL, 0, &mesh);
    pthread_barrier_wait(self->start);
    return status;
}

static void each_thread_has_its_own_message(void **state) {
    (void)state;
    const problem p = model_problem(2, 2);
    assert_fails(advfe_stepper_set_step(NULL, 1), ADVFE_ERROR_ARGUMENT, "stepper is NULL");
    const worker *crew = all_at_once(make_crew(&p, fail_and_wait_for_the_others));
    for (int k = 0; k < WORKERS; k++) {
        char value[16];
        snprintf(value, sizeof value, "%d", 100 + k);
        assert_int_equal(crew[k].status, ADVFE_ERROR_ARGUMENT);
        assert_non_null(strstr(crew[k].message, value));
    }
    assert_message("stepper is NULL");
}

/* Members take unequal shares of the work, so a barrier of the library's that bound to the host's
 * team would hang. With two levels the library gets teams of its own inside. */
static void calls_work_inside_the_hosts_parallel_region(void **state) {
    (void)state;
    const problem alone = model_problem(2, 80);
    const worker *expected = one_by_one(make_crew(&alone, step_on_shared_operators));
    for (int levels = 1; levels <= 2; levels++) {
        const problem shared = model_problem(2, 80);
        worker *crew = make_crew(&shared, step_on_shared_operators);
        omp_set_max_active_levels(levels);
#pragma omp parallel for num_threads(4) schedule(static, 1)
        for (int k = 0; k < WORKERS; k++) {
            work(&crew[k]);
        }
        compare(crew, expected);
    }
    omp_set_max_active_levels(1);
}

static advfe_status step_without_factors(worker *self) {
    TRY(advfe_stepper_advance(self->stepper, self->field, self->number % 2 ? 1 : 4));
    return advfe_operators_apply(self->p->operators, ADVFE_MATRIX_Q, self->field, self->product);
}

static worker *run_on_team(int dimension, int32_t divisions, int threads) {
    omp_set_num_threads(threads);
    problem *p = owned_memory(1, sizeof *p);
    *p = problem_in_flow(irregular_box(dimension, divisions, &(generator){1}),
                         dimension == 2 ? model_velocity : cube_velocity);
    if (dimension == 2) {
        use_stream_function(p, sample_scalar(p->mesh, model_stream));
        p->velocity = sample_vector(p->mesh, model_velocity); /* for the worker that pulls it */
    }
    worker *crew = make_crew(p, step_without_factors);
    for (int k = 0; k < WORKERS; k++) {
        crew[k].stepper = with_option(stepper_for(p, plans[k].scheme, plans[k].mass, 1e-5),
                                      ADVFE_OPTION_SOLVER, ADVFE_SOLVER_ITERATIVE);
    }
    use_every_callback(p, crew[WORKERS - 1].stepper);
    crew[0].measures[0] = integral_of(p, projected(p, LUMPED, smooth_field));
    return one_by_one(crew);
}

/* The square is beyond a core's cache, so its products run as wavefronts. */
static void the_librarys_teams_agree_with_one_thread(void **state) {
    (void)state;
    compare(run_on_team(2, 220, 3), run_on_team(2, 220, 1));
    compare(run_on_team(3, 15, 3), run_on_team(3, 15, 1));
    omp_set_num_threads(2);
}

typedef struct {
    advfe_stepper *stepper;
    atomic_bool ended;
} alarm_clock;

/* An interrupt before the run begins does nothing, so it is repeated. */
static void *keep_interrupting(void *context) {
    alarm_clock *alarm = context;
    while (!atomic_load(&alarm->ended)) {
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
        advfe_stepper_interrupt(alarm->stepper);
    }
    return NULL;
}

static void another_thread_interrupts_an_endless_run(void **state) {
    (void)state;
    const problem p = model_problem(2, 12);
    const double *start = rough_field(&p);
    for (int k = 0; k < WORKERS; k++) {
        alarm_clock alarm = {stepper_for(&p, plans[k].scheme, plans[k].mass, 1e-3), false};
        double *field = copy_of(start, p.nodes);
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, keep_interrupting, &alarm), 0);
        const advfe_status status = advfe_stepper_advance(alarm.stepper, field, INT64_C(1) << 50);
        atomic_store(&alarm.ended, true);
        assert_int_equal(pthread_join(thread, NULL), 0);
        assert_fails(status, ADVFE_ERROR_CALLBACK, "interrupted");
        assert_same_bits(field, start, p.nodes);
        assert_near(advfe_stepper_time(alarm.stepper), 0, 0);
        advfe_stepper *fresh = stepper_for(&p, plans[k].scheme, plans[k].mass, 1e-3);
        assert_arrays_near(advanced(&p, alarm.stepper, start, 5), advanced(&p, fresh, start, 5),
                           p.nodes, 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(steppers_share_operators),
        owning_test(operators_share_a_mesh),
        owning_test(spectra_share_operators_and_arpack),
        owning_test(steppers_pull_velocities_and_the_last_frees_what_they_share),
        owning_test(files_are_read_and_written_at_once),
        owning_test(each_thread_has_its_own_message),
        owning_test(calls_work_inside_the_hosts_parallel_region),
        owning_test(the_librarys_teams_agree_with_one_thread),
        owning_test(another_thread_interrupts_an_endless_run)};
    omp_set_num_threads(2);
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

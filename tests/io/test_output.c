/* The writers when things go wrong. test_read_back.py checks what they write. */
#include "tests/io/scratch.h"
#include "tests/support/problem.h"

#include <locale.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

static advfe_snapshot *snapshot_of(advfe_mesh *mesh) {
    advfe_snapshot *snapshot = NULL;
    assert_ok(advfe_snapshot_create(mesh, &snapshot));
    assert_ok(advfe_snapshot_set_field(snapshot, "z", 1, sample_scalar(mesh, smooth_field)));
    return snapshot;
}

/* To a writer, a limit on the size of files is a disk that fills up. Returns the old limit. */
static rlim_t limit_file_size(rlim_t bytes) {
    struct rlimit limit = {0};
    assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &limit) == 0);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, limit.rlim_max}), 0);
    return limit.rlim_cur;
}

static void a_full_disk_leaves_the_old_files(void **state) {
    (void)state;
    const problem p = model_problem(2, 20);
    advfe_snapshot *snapshot = snapshot_of(p.mesh);
    advfe_series *series = NULL;
    assert_ok(advfe_series_create("full.pvd", &series));
    assert_ok(advfe_series_write(series, 0, snapshot));
    write_file("old", "old", 3);
    const char *collection = file_contents("full.pvd", NULL);
    const int files = file_count();
    size_t size = 0;
    file_contents("full_000000.vtu", &size);

    const rlim_t room[] = {0, 100, 5000, size - 1};
    for (int k = 0; k < COUNT(room); k++) {
        const rlim_t unlimited = limit_file_size(room[k]);
        const advfe_status results[] = {
            advfe_snapshot_write(snapshot, "old"), advfe_series_write(series, 1, snapshot),
            advfe_operators_write_matrix_market(p.operators, ADVFE_MATRIX_M, "old"),
            room[k] <= 100 ? advfe_series_add_file(series, 1, "other.vtu") : ADVFE_ERROR_IO};
        limit_file_size(unlimited);
        for (int call = 0; call < COUNT(results); call++) {
            assert_fails(results[call], ADVFE_ERROR_IO, "free some space");
        }
        assert_string_equal(file_contents("old", NULL), "old");
        assert_string_equal(file_contents("full.pvd", NULL), collection);
        assert_int_equal(file_count(), files);
    }
    assert_ok(advfe_series_write(series, 1, snapshot));
    assert_int_equal(advfe_series_count(series), 2);
    assert_non_null(strstr(file_contents("full.pvd", NULL), "\"full_000001.vtu\""));
    advfe_series_free(series);
    advfe_snapshot_free(snapshot);
}

static void a_decimal_comma_is_not_written(void **state) {
    (void)state;
    const problem p = problem_on(unit_box(1, 1, 0), NULL);
    advfe_series *series = NULL;
    assert_non_null(setlocale(LC_ALL, "de_DE"));
    assert_ok(advfe_series_create("german.pvd", &series));
    assert_ok(advfe_series_add_file(series, 1234.5, "a.vtu"));
    assert_ok(
        advfe_operators_write_matrix_market(p.operators, ADVFE_MATRIX_M_LUMPED, "german.mtx"));
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_non_null(setlocale(LC_ALL, "C"));
    assert_non_null(strstr(file_contents("german.pvd", NULL), "timestep=\"1234.5\""));
    assert_non_null(strstr(file_contents("german.mtx", NULL), "\n1 1 0.5\n"));
    advfe_series_free(series);
}

static void files_follow_the_umask_and_outlive_the_mesh(void **state) {
    advfe_snapshot *snapshot = snapshot_of(unit_box(3, 2, 0));
    release_owned(state);
    const mode_t old = umask(027);
    assert_ok(advfe_snapshot_write(snapshot, "mode.vtu"));
    umask(old);
    struct stat facts;
    assert_int_equal(stat("mode.vtu", &facts), 0);
    assert_int_equal(facts.st_mode & 0777, 0640);
    advfe_snapshot_free(snapshot);
}

static void bad_requests_write_nothing(void **state) {
    (void)state;
    const advfe_status bad = ADVFE_ERROR_ARGUMENT;
    const problem p = problem_on(unit_box(1, 1, 0), NULL);
    advfe_snapshot *snapshot = snapshot_of(p.mesh);
    advfe_series *series = NULL;
    assert_int_equal(mkfifo("pipe", 0600), 0);
    const int files = file_count();
    assert_fails(advfe_snapshot_set_field(snapshot, "", 1, zeros(2)), bad, "name is empty");
    assert_fails(advfe_snapshot_set_field(snapshot, "z", 4, zeros(8)), bad, "components is 4");
    assert_fails(advfe_snapshot_set_cell_field(snapshot, "z", 1, NULL), bad, "values is NULL");
    assert_fails(advfe_snapshot_write(snapshot, "absent/a.vtu"), ADVFE_ERROR_IO, "absent/a.vtu");
    assert_fails(advfe_snapshot_write(snapshot, ""), ADVFE_ERROR_IO, "cannot write");
    assert_fails(advfe_snapshot_write(snapshot, "pipe"), ADVFE_ERROR_IO, "a pipe");
    assert_fails(advfe_snapshot_write_piece(snapshot, "a.vtu", 0), bad, "end in \".pvtu\"");
    assert_fails(advfe_snapshot_write_piece(snapshot, "a.pvtu", -1), bad, "piece is -1");
    assert_fails(advfe_snapshot_write_index(snapshot, "a.pvtu", 0), bad, "piece_count is 0");
    assert_fails(advfe_series_create("run", &series), bad, "end in \".pvd\"");
    assert_fails(advfe_series_create("caf\xE9.pvd", &series), bad, "0xE9");
    assert_fails(advfe_series_create("absent/run.pvd", &series), ADVFE_ERROR_IO, "absent/run.pvd");
    assert_ok(advfe_series_create("run.pvd", &series));
    assert_fails(advfe_series_write(series, NAN, snapshot), bad, "time is nan");
    assert_fails(advfe_series_add_file(series, 0, ""), bad, "file is empty");
    assert_fails(advfe_operators_write_matrix_market(p.operators, (advfe_matrix)9, "a.mtx"), bad,
                 "9");
    assert_int_equal(file_count(), files);
    advfe_series_free(series);
    advfe_snapshot_free(snapshot);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(a_full_disk_leaves_the_old_files),
        owning_test(a_decimal_comma_is_not_written),
        owning_test(files_follow_the_umask_and_outlive_the_mesh),
        owning_test(bad_requests_write_nothing),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

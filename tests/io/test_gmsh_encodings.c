/* One mesh in every encoding: whole, cut short, damaged, and under a foreign locale. */
#include "tests/io/sample.h"
#include "tests/io/scratch.h"
#include "tests/support/random.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_sample(const advfe_mesh *mesh) {
    const double points[] = {0, 0, 1.5, 0, 1.5, 1.5, 0, 1.5, 0.75, 0.75};
    const int32_t cells[] = {0, 1, 4, 4, 2, 1, 2, 3, 4, 3, 0, 4};
    const int32_t masters[] = {0, 0, 3, 3, 4};
    assert_int_equal(advfe_mesh_dimension(mesh), 2);
    assert_int_equal(advfe_mesh_node_count(mesh), 5);
    assert_int_equal(advfe_mesh_cell_count(mesh), 4);
    assert_memory_equal(advfe_mesh_coordinates(mesh), points, sizeof points);
    assert_memory_equal(advfe_mesh_cells(mesh), cells, sizeof cells);
    assert_memory_equal(advfe_mesh_node_tags(mesh), sample_tags, 5 * sizeof(int64_t));
    assert_memory_equal(advfe_mesh_masters(mesh), masters, sizeof masters);

    int32_t facets[4];
    assert_int_equal(advfe_mesh_label_count(mesh), 2);
    assert_string_equal(advfe_mesh_label_name(mesh, 3), "the floor");
    assert_int_equal(advfe_mesh_label_facet_count(mesh, 3), 1);
    assert_int_equal(advfe_mesh_label_facet_count(mesh, 8), 2);
    assert_ok(advfe_mesh_label_facets(mesh, 8, facets, 0));
    assert_memory_equal(facets, ((int32_t[]){0, 1, 2, 3}), sizeof facets);

    double speed[10];
    double time = 0;
    assert_ok(advfe_mesh_data(mesh, "speed", 0, 2, speed, &time));
    assert_near(time, 0.5, 0);
    for (int k = 0; k < 10; k++) {
        assert_near(speed[k], k % 2 ? -points[k] : points[k], 0);
    }
}

static void every_encoding_gives_the_same_mesh(void **state) {
    (void)state;
    for (int encoding = 0; encoding < SAMPLE_ENCODINGS; encoding++) {
        describe_case("encoding %d", encoding);
        const sample file = make_sample(encoding);
        advfe_mesh *mesh = NULL;
        assert_ok(read_bytes(file.bytes, file.size, &mesh));
        check_sample(mesh);
    }
}

static void a_decimal_comma_changes_nothing(void **state) {
    assert_non_null(setlocale(LC_ALL, "de_DE"));
    every_encoding_gives_the_same_mesh(state);
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_non_null(setlocale(LC_ALL, "C"));
}

static void marks_blank_lines_and_spaces_change_nothing(void **state) {
    (void)state;
    const char *const line_ends[] = {"\n\n", " \t \n", "\r", "\r\r\n", "\n \t"};
    for (int k = 0; k < 2 * COUNT(line_ends); k++) {
        const sample file = make_sample(k % 2);
        char *text = owned_memory(5 * sizeof file.bytes, 1);
        char *end = stpcpy(text, "\xEF\xBB\xBF\n");
        for (const char *c = file.bytes; c[1]; c++) { /* The last line has no end. */
            end = stpcpy(end, *c == '\n' ? line_ends[k / 2] : (char[]){*c, 0});
        }
        advfe_mesh *mesh = NULL;
        assert_ok(read_bytes(text, strlen(text), &mesh));
        check_sample(mesh);
    }
}

static void a_pipe_is_read(void **state) {
    (void)state;
    const sample file = make_sample(3);
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], file.bytes, file.size), file.size);
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    advfe_mesh *mesh = NULL;
    assert_ok(advfe_mesh_read_gmsh(path, &mesh));
    close(ends[0]);
    check_sample(own_mesh(mesh));
}

/* Whether a file is cut after $Elements or a later section, so that what is left is whole. */
static bool is_cut_between_sections(const sample *file, size_t size) {
    static const char *const endings[] = {"$EndElements", "$EndPeriodic", "$EndNodeData"};
    while (size > 0 && (file->bytes[size - 1] == '\n' || file->bytes[size - 1] == '\r')) {
        size--;
    }
    bool whole = false;
    for (int k = 0; size >= 12 && k < COUNT(endings); k++) {
        whole |= memcmp(file->bytes + size - 12, endings[k], 12) == 0;
    }
    return whole;
}

static void a_file_cut_anywhere_is_refused(void **state) {
    for (int encoding = 0; encoding < 8; encoding++) {
        const sample file = make_sample(encoding);
        for (size_t size = 0; size < file.size; size++) {
            describe_case("encoding %d, %zu bytes", encoding, size);
            const advfe_status status = read_bytes(file.bytes, size, NULL);
            if (is_cut_between_sections(&file, size)) {
                assert_ok(status);
            } else {
                assert_fails(status, ADVFE_ERROR_FORMAT,
                             file.binary && size >= strlen("$MeshFormat 4.1 1 8")
                                 ? "test.msh, offset "
                                 : "test.msh, line ");
            }
        }
        release_owned(state);
    }
}

/* The fuzz target aborts if a mesh that it is given is unsound, or a message has no place. */
static void damaged_files_are_refused_or_sound(void **state) {
    (void)state;
    generator random = {11};
    for (int trial = 0; trial < 20000; trial++) {
        sample file = make_sample(trial % SAMPLE_ENCODINGS);
        for (int k = 0; k <= trial % 3; k++) {
            file.bytes[random_below(&random, (int32_t)file.size)] =
                "\0\1\2\xFF\x7F 0149-\n$\""[random_below(&random, 14)];
        }
        assert_int_equal(LLVMFuzzerTestOneInput((const uint8_t *)file.bytes, file.size), 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(every_encoding_gives_the_same_mesh),
        owning_test(a_decimal_comma_changes_nothing),
        owning_test(marks_blank_lines_and_spaces_change_nothing),
        owning_test(a_pipe_is_read),
        owning_test(a_file_cut_anywhere_is_refused),
        owning_test(damaged_files_are_refused_or_sound),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}

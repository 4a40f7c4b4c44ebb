/* What the library's memory costs the process, in bytes as Linux counts them. */
#include "lib/memory.h"
#include "tests/host/child.h"
#include "tests/support/problem.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { KIB = 1 << 10, MIB = 1 << 20, HUGE_PAGE = 2 * MIB };

static double bytes_of(const char *name) {
    FILE *status = fopen("/proc/self/status", "r");
    assert_non_null(status);
    char line[256];
    double bytes = NAN;
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, name, strlen(name)) == 0) {
            bytes = KIB * strtod(line + strlen(name), NULL);
        }
    }
    assert_int_equal(fclose(status), 0);
    return bytes;
}

static double resident_bytes(void) {
    return bytes_of("VmRSS:");
}

static double address_space(void) {
    return bytes_of("VmSize:");
}

static void limit_address_space(double more_bytes) {
    const rlim_t limit = (rlim_t)(address_space() + more_bytes);
    assert_int_equal(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}), 0);
}

enum { STEPPERS = 50 };

/* A stepper on 100² fills a matrix of 7 entries a row and at most 4 vectors: 45 MB for all. It
 * has room for a few more vectors, which one step does not touch. */
static const double vector_bytes = 8 * 101 * 101;
enum { MATRIX_VECTORS = 7, FILLED_VECTORS = MATRIX_VECTORS + 4, ALL_VECTORS = FILLED_VECTORS + 4 };

static void step_many(const problem *p, double *field, int count) {
    for (int k = 0; k < count; k++) {
        assert_ok(advfe_stepper_advance(stepper_for(p, ADVFE_SCHEME_RK4, LUMPED, 1e-3), field, 1));
    }
}

/* The first stepper comes before the limit, with the shared matrices and the threads' stacks. */
static void step_within_a_limit(void) {
    const problem p = model_problem(2, 100);
    double *field = rough_field(&p);
    step_many(&p, field, 1);
    const double before = resident_bytes();
    limit_address_space(STEPPERS * ALL_VECTORS * vector_bytes);
    step_many(&p, field, STEPPERS);
    assert_between((resident_bytes() - before) / (STEPPERS * vector_bytes), MATRIX_VECTORS,
                   FILLED_VECTORS);
}

static void fifty_steppers_take_what_their_arrays_need(void **state) {
    (void)state;
    assert_passes_in_child(step_within_a_limit);
}

static void fill_arrays_of_many_sizes(void) {
    enum { COPIES = 4, SLACK = 512 * KIB }; /* the heap's reserve, and the lag of Linux's count */
    for (int64_t size = 400 * KIB; size < 12 * MIB; size += size / 3) {
        describe_case("%lld bytes", (long long)size);
        const double resident = resident_bytes(), space = address_space();
        const double allowed = 1.3 * COPIES * (double)size + SLACK;
        char *arrays[COPIES];
        for (int k = 0; k < COPIES; k++) {
            assert_true(AFE_NEW(arrays[k], size));
            memset(arrays[k], 1, (size_t)size);
        }
        assert_between(resident_bytes() - resident, 0, allowed);
        assert_between(address_space() - space, 0, allowed);
        for (int k = 0; k < COPIES; k++) {
            afe_free(arrays[k]);
        }
        assert_between(address_space() - space, -SLACK, SLACK);
    }
}

static void no_size_of_array_wastes_much(void **state) {
    (void)state;
    assert_passes_in_child(fill_arrays_of_many_sizes);
}

static void a_large_array_begins_near_the_start_of_a_huge_page(void **state) {
    (void)state;
    for (int64_t size = 2 * MIB; size < 50 * MIB; size += size / 2) {
        char *array = NULL;
        assert_true(AFE_NEW(array, size));
        assert_between((double)((uintptr_t)array % HUGE_PAGE), 0, 64 * KIB);
        afe_free(array);
    }
}

/* A mapping needs a huge page more than the array, to find its place. */
static void allocate_with_no_room_to_map(void) {
    enum { SIZE = 16 * MIB };
    char *array = NULL, *other = NULL;
    limit_address_space(SIZE + 0.5 * HUGE_PAGE);
    assert_true(AFE_NEW(array, SIZE));
    assert_int_equal((uintptr_t)array % 64, 0);
    assert_true(array[0] == 0 && array[SIZE - 1] == 0);
    assert_false(AFE_NEW(other, SIZE));
    assert_message("out of memory");
    afe_free(array);
    assert_true(AFE_NEW(other, SIZE));
}

static void the_heap_serves_when_a_mapping_fails(void **state) {
    (void)state;
    assert_passes_in_child(allocate_with_no_room_to_map);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(fifty_steppers_take_what_their_arrays_need),
        owning_test(no_size_of_array_wastes_much),
        owning_test(a_large_array_begins_near_the_start_of_a_huge_page),
        owning_test(the_heap_serves_when_a_mapping_fails)};
    /* Otherwise glibc keeps freed arrays, and they blur the next count. */
    mallopt(M_MMAP_THRESHOLD, 128 * KIB);
    mallopt(M_PERTURB, 0); /* Meson sets it, and then calloc touches every page. */
    return cmocka_run_group_tests(tests, NULL, NULL);
}

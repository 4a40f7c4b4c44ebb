/* How often the kernels read a matrix, which no counter of the library sees. */
#include "lib/sparse/sweep.h"
#include "tests/support/owned.h"

#include <string.h>

enum { FIELDS = 8 };

static afe_layout diagonal_layout(const afe_kernels *kernels) {
    afe_csr graph = {0};
    afe_layout layout = {0};
    assert_ok(afe_csr_allocate(&graph, AFE_LANES, AFE_LANES, 0));
    for (int32_t row = 0; row < AFE_LANES; row++) {
        graph.column[row] = row;
        graph.start[row + 1] = row + 1;
    }
    assert_ok(afe_layout_create(&graph, kernels, &layout));
    return layout;
}

/* The matrix is the identity, and lies where the product of the first field goes. That field is
 * zero, so its product wipes the matrix out: only fields that shared its reading get through. */
static int fields_in_the_first_reading(const afe_kernels *kernels) {
    afe_layout layout = diagonal_layout(kernels);
    const int64_t stride = layout.stride;
    double *x = afe_allocate(FIELDS * stride, sizeof *x);
    double *y = afe_allocate(FIELDS * stride, sizeof *y);
    assert_non_null(x);
    assert_non_null(y);
    for (int row = 0; row < AFE_LANES; row++) {
        y[afe_layout_find(&layout, row, row)] = 1;
        for (int field = 1; field < FIELDS; field++) {
            x[field * stride + row] = 1;
        }
    }
    afe_multiply(&layout, y, FIELDS, 1, x, 0, y);
    int served = 1;
    for (int field = 1; field < FIELDS; field++) {
        served += y[field * stride] == 1;
    }
    afe_free(x);
    afe_free(y);
    afe_layout_release(&layout);
    return served;
}

/* As many as have their sums in eight registers. */
static void eight_fields_share_the_passes_over_the_matrix(void **state) {
    (void)state;
    static const struct {
        const char *name;
        int fields;
    } aims[] = {{"avx512", 8}, {"avx2", 4}, {"neon", 2}, {"portable", 2}};
    for (int k = 0; k < COUNT(aims); k++) {
        const afe_kernels *kernels = NULL;
        assert_ok(afe_kernels_choose(aims[k].name, &kernels));
        if (strcmp(kernels->name, aims[k].name) == 0) { /* The processor may lack the wider ones. */
            describe_case("%s", kernels->name);
            assert_between(fields_in_the_first_reading(kernels), aims[k].fields, FIELDS);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {owning_test(eight_fields_share_the_passes_over_the_matrix)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

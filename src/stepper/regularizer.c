/* The caller's matrix for `regularized_custom`. */
#include "lib/vector.h"
#include "src/stepper/stepper.h"

typedef struct {
    const int64_t *row_starts;
    const int32_t *columns;
    const double *values;
    int index_base;
} given;

typedef struct {
    afe_layout layout;
    double *values;
} sliced;

/* An entry may differ from its mirror image by this share of the largest in its row. */
static const double most_asymmetry = 1e-10;

static advfe_status check_rows(const afe_space *space, const int64_t *row_starts, int index_base) {
    AFE_REQUIRE(row_starts);
    AFE_TRY(afe_check_index_base(index_base));
    if (row_starts[0] != index_base) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "row_starts begins with %lld; it must begin with index_base, %d",
                        (long long)row_starts[0], index_base);
    }
    for (int32_t node = 0; node < space->node_count; node++) {
        if (row_starts[node + 1] < row_starts[node]) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "row_starts falls from %lld to %lld at node %d",
                            (long long)row_starts[node], (long long)row_starts[node + 1],
                            node + index_base);
        }
        if (row_starts[node + 1] - row_starts[node] > ADVFE_MAX_NEIGHBOURS + 1) {
            return AFE_FAIL(ADVFE_ERROR_LIMIT,
                            "row_starts gives node %d %lld entries; the limit is %d",
                            node + index_base, (long long)(row_starts[node + 1] - row_starts[node]),
                            ADVFE_MAX_NEIGHBOURS + 1);
        }
    }
    return ADVFE_OK;
}

/* Entries of a node in no cell have nothing to act on. */
static advfe_status collect(const afe_space *space, given matrix, afe_triplets *entries) {
    const int base = matrix.index_base;
    AFE_TRY(check_rows(space, matrix.row_starts, base));
    const int64_t count = matrix.row_starts[space->node_count] - base;
    if (count > 0 && (!matrix.columns || !matrix.values)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", matrix.columns ? "values" : "columns");
    }
    AFE_TRY(afe_triplets_allocate(entries, count));
    for (int32_t node = 0; node < space->node_count && count > 0; node++) {
        for (int64_t k = matrix.row_starts[node] - base; k < matrix.row_starts[node + 1] - base;
             k++) {
            const int64_t other = (int64_t)matrix.columns[k] - base;
            if (other < 0 || other >= space->node_count) {
                return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                "columns holds %d in the row of node %d; the nodes are %d to %d",
                                matrix.columns[k], node + base, base, space->node_count - 1 + base);
            }
            if (!isfinite(matrix.values[k])) {
                return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                "values holds %g in the row of node %d; it must be finite",
                                matrix.values[k], node + base);
            }
            if (space->row_of_node[node] >= 0 && space->row_of_node[other] >= 0) {
                afe_triplets_add(entries, space->row_of_node[node], space->row_of_node[other],
                                 matrix.values[k]);
            }
        }
    }
    return ADVFE_OK;
}

static advfe_status check_symmetry(const afe_space *space, const afe_csr *matrix, int base) {
    for (int32_t row = 0; row < matrix->size; row++) {
        const int64_t length = matrix->start[row + 1] - matrix->start[row];
        if (length > AFE_MAX_WIDTH) {
            return AFE_FAIL(ADVFE_ERROR_LIMIT,
                            "node %d and its images have %lld entries; the limit is %d",
                            space->node_of_point[row] + base, (long long)length, AFE_MAX_WIDTH);
        }
        const double largest = afe_vector_largest(length, matrix->real + matrix->start[row]);
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const int64_t mirror = afe_csr_find(matrix, matrix->column[k], row);
            const double mirrored = mirror < 0 ? 0 : matrix->real[mirror];
            if (!(fabs(matrix->real[k] - mirrored) <= most_asymmetry * largest)) {
                return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                "values is not symmetric: the entry of nodes %d and %d is %.12g, "
                                "and its mirror image %.12g; give both triangles",
                                space->node_of_point[row] + base,
                                space->node_of_point[matrix->column[k]] + base, matrix->real[k],
                                mirrored);
            }
        }
    }
    return ADVFE_OK;
}

/* The layout takes the matrix over. */
static advfe_status slice(const afe_space *space, afe_csr *matrix, sliced *custom) {
    afe_layout *layout = &custom->layout;
    AFE_TRY(afe_layout_create(matrix, space->layout.kernels, layout));
    if (!AFE_NEW(custom->values, layout->value_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int32_t row = 0; row < space->size; row++) {
        for (int64_t k = layout->graph.start[row]; k < layout->graph.start[row + 1]; k++) {
            custom->values[afe_layout_entry(layout, row, k)] = layout->graph.real[k];
        }
    }
    return ADVFE_OK;
}

static advfe_status convert(const afe_space *space, given input, sliced *custom) {
    afe_triplets entries = {0};
    afe_csr matrix = {0};
    advfe_status status = collect(space, input, &entries);
    if (status == ADVFE_OK) {
        status = afe_csr_from_triplets(space->size, &entries, &matrix);
    }
    afe_triplets_release(&entries);
    if (status == ADVFE_OK) {
        status = check_symmetry(space, &matrix, input.index_base);
    }
    if (status == ADVFE_OK) {
        status = slice(space, &matrix, custom);
    }
    afe_csr_release(&matrix);
    return status;
}

advfe_status advfe_stepper_set_regularizer(advfe_stepper *stepper, const int64_t *row_starts,
                                           const int32_t *columns, const double *values,
                                           int index_base) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    if (!stepper->run.scheme->method->takes_regularizer) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "a regulariser is foreign to %s; use regularized_custom",
                        stepper->run.scheme->name);
    }
    sliced spare = {0};
    const advfe_status status =
        afe_agree(afe_stepper_ranks(stepper),
                  convert(afe_space_of(stepper->operators),
                          (given){row_starts, columns, values, index_base}, &spare));
    if (status == ADVFE_OK) {
        const sliced old = {stepper->regularizer_layout, stepper->regularizer_values};
        stepper->regularizer_layout = spare.layout;
        stepper->regularizer_values = spare.values;
        stepper->run.regularizer = (afe_own_matrix){&stepper->regularizer_layout, spare.values};
        stepper->run.examined.revision = 0;
        spare = old;
    }
    afe_layout_release(&spare.layout);
    afe_free(spare.values);
    return status;
}

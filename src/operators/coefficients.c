#include "src/operators/coefficients.h"

#include "lib/vector.h"
#include "src/operators/arguments.h"

/* A tensor may be off symmetry, or below zero, by this share of its largest entry. */
static const double tensor_rounding = 1e-12;

static int width_of(const afe_space *space, afe_value_kind kind) {
    return kind == AFE_TENSORS   ? space->dimension * space->dimension
           : kind == AFE_VECTORS ? space->dimension
                                 : 1;
}

/* By Cholesky's method, after the diagonal has been raised by the rounding. */
static bool is_semidefinite(int size, const double *tensor, double largest) {
    double rest[3][3] = {{0}};
    for (int k = 0; k < size * size; k++) {
        rest[k / size][k % size] =
            tensor[k] / largest + (k % (size + 1) == 0 ? tensor_rounding : 0);
    }
    for (int pivot = 0; pivot < size; pivot++) {
        if (!(rest[pivot][pivot] > 0)) {
            return false;
        }
        for (int i = pivot + 1; i < size; i++) {
            for (int j = pivot + 1; j < size; j++) {
                rest[i][j] -= rest[i][pivot] * rest[pivot][j] / rest[pivot][pivot];
            }
        }
    }
    return true;
}

/* What is wrong with a tensor, or NULL. */
static const char *flaw_of_tensor(int size, const double *tensor) {
    const double largest = afe_vector_largest(size * size, tensor);
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < i; j++) {
            if (fabs(tensor[i * size + j] - tensor[j * size + i]) > tensor_rounding * largest) {
                return "is not symmetric";
            }
        }
    }
    return largest == 0 || is_semidefinite(size, tensor, largest)
               ? NULL
               : "is indefinite: it has a negative eigenvalue";
}

static advfe_status check(const afe_space *space, afe_given given) {
    const int width = width_of(space, given.kind);
    AFE_TRY(given.by_cell ? afe_check_cell_values(space, given.name, width, given.values)
                          : afe_space_check(space, given.name, 1, width, given.values));
    const char *where = given.by_cell ? "in cell" : "at node";
    const int32_t places = given.by_cell ? space->cell_count : space->node_count;
    for (int32_t place = 0; place < places; place++) {
        const double *value = given.values + (int64_t)place * width;
        if (given.kind == AFE_NON_NEGATIVE && *value < 0) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is %g %s %d; it must not be negative",
                            given.name, *value, where, place + space->index_base);
        }
        const char *flaw =
            given.kind == AFE_TENSORS ? flaw_of_tensor(space->dimension, value) : NULL;
        if (flaw) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                            "%s %s %d %s; give a symmetric, positive semi-definite matrix",
                            given.name, where, place + space->index_base, flaw);
        }
    }
    return ADVFE_OK;
}

/* A rate on a periodic image counts if its master has none. The ranks that share a row split it. */
static advfe_status copy_rates(const afe_domain *domain, const double *nodal, double *rates) {
    const afe_space *space = &domain->space;
    double *sharers = NULL;
    advfe_status status =
        afe_agree_on_memory(&domain->ranks, AFE_NEW(sharers, space->layout.stride));
    for (int32_t point = 0; point < space->point_count && status == ADVFE_OK; point++) {
        const int32_t row = afe_space_row(space, point);
        rates[row] = rates[row] != 0 ? rates[row] : nodal[space->node_of_point[point]];
    }
    for (int32_t row = 0; row < space->size && status == ADVFE_OK; row++) {
        sharers[row] = rates[row] != 0;
    }
    if (status == ADVFE_OK) {
        status = afe_agree(&domain->ranks, afe_add_shared(&domain->ranks, sharers));
    }
    for (int32_t row = 0; row < space->size && status == ADVFE_OK; row++) {
        rates[row] /= fmax(sharers[row], 1);
    }
    afe_free(sharers);
    return status;
}

advfe_status afe_copy_given(const afe_domain *domain, afe_given given, const double **copy) {
    const afe_space *space = &domain->space;
    const int width = width_of(space, given.kind);
    const int64_t places = given.by_cell ? space->cell_count : space->point_count;
    *copy = NULL;
    AFE_TRY(afe_agree(&domain->ranks, check(space, given)));
    double *values = NULL;
    const bool allocated = AFE_NEW(values, places * width);
    *copy = values;
    AFE_TRY(afe_agree_on_memory(&domain->ranks, allocated));
    if (given.kind == AFE_RATES) {
        return copy_rates(domain, given.values, values);
    }
    afe_vector_gather(places, width, given.by_cell ? space->mesh_cell : space->node_of_point,
                      given.values, values);
    return ADVFE_OK;
}

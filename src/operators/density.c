/* A density, carried as its square root. */
#include "src/operators/arguments.h"
#include "src/operators/operators.h"

#include <advfe/field.h>

static advfe_status check_density(const afe_space *space, const double *density) {
    AFE_TRY(afe_space_check(space, "density", 1, 1, density));
    for (int32_t node = 0; node < space->node_count; node++) {
        if (density[node] < 0) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                            "density is %g at node %d; it must not be negative", density[node],
                            node + space->index_base);
        }
    }
    return ADVFE_OK;
}

advfe_status advfe_field_from_density(advfe_operators *operators, const double *density,
                                      double *field) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_output(afe_ranks_of(operators), afe_space_of(operators), "field", field));
    AFE_TRY(afe_agree(afe_ranks_of(operators), check_density(afe_space_of(operators), density)));
    for (int32_t node = 0; node < afe_space_of(operators)->node_count; node++) {
        field[node] = sqrt(density[node]);
    }
    return ADVFE_OK;
}

static advfe_status check_root(const afe_space *space, const double *field) {
    AFE_TRY(afe_space_check(space, "field", 1, 1, field));
    for (int32_t node = 0; node < space->node_count; node++) {
        if (isinf(field[node] * field[node])) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "field is %g at node %d; its square overflows",
                            field[node], node + space->index_base);
        }
    }
    return ADVFE_OK;
}

advfe_status advfe_field_to_density(advfe_operators *operators, const double *field,
                                    double *density) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_output(afe_ranks_of(operators), afe_space_of(operators), "density", density));
    AFE_TRY(afe_agree(afe_ranks_of(operators), check_root(afe_space_of(operators), field)));
    for (int32_t node = 0; node < afe_space_of(operators)->node_count; node++) {
        density[node] = field[node] * field[node];
    }
    return ADVFE_OK;
}

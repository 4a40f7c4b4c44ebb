#include "src/operators/algebra.h"

#include <advfe/field.h>

typedef enum { NORM, INNER_PRODUCT, INTEGRAL } measure_kind;

static advfe_status compute(afe_algebra *algebra, measure_kind kind, const double *x,
                            const double *y, double *work, double *value) {
    double *load = work + algebra->length;
    AFE_TRY(afe_algebra_import(algebra, kind == INNER_PRODUCT ? "x" : "field", x, work));
    if (kind == NORM) {
        return afe_algebra_norm(algebra, (afe_sum){.mass = 1}, work, value);
    }
    if (kind == INNER_PRODUCT) {
        AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.mass = 1}, work, 0, load));
        AFE_TRY(afe_algebra_import(algebra, "y", y, work));
    }
    afe_algebra_weigh(algebra, work, kind == INTEGRAL ? algebra->space->lumped : load, value);
    return ADVFE_OK;
}

/* Each call has an algebra of its own, so that threads can share the operators. */
static advfe_status measure(advfe_operators *operators, advfe_mass mass, measure_kind kind,
                            const double *x, const double *y, double *result) {
    AFE_TRY(afe_check_enum(operators, "mass", (int)mass, ADVFE_MASS_LUMPED + 1));
    afe_algebra algebra;
    double *work = NULL, value = 0;
    afe_algebra_init(&algebra, operators, mass, 1);
    advfe_status status = afe_algebra_ensure(&algebra, 2, &work);
    if (status == ADVFE_OK) {
        status = compute(&algebra, kind, x, y, work, &value);
    }
    if (status == ADVFE_OK) {
        *result = value;
    }
    afe_free(work);
    afe_algebra_release(&algebra);
    return status;
}

advfe_status advfe_field_norm(advfe_operators *operators, advfe_mass mass, const double *field,
                              double *norm) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(operators, norm);
    return measure(operators, mass, NORM, field, NULL, norm);
}

advfe_status advfe_field_inner_product(advfe_operators *operators, advfe_mass mass, const double *x,
                                       const double *y, double *product) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(operators, product);
    return measure(operators, mass, INNER_PRODUCT, x, y, product);
}

advfe_status advfe_field_integral(advfe_operators *operators, const double *field,
                                  double *integral) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(operators, integral);
    return measure(operators, ADVFE_MASS_LUMPED, INTEGRAL, field, NULL, integral);
}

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
    AFE_TRY(afe_check_output(operators, "field", field));
    AFE_TRY(afe_agree(operators, check_density(&operators->space, density)));
    for (int32_t node = 0; node < operators->space.node_count; node++) {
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
    AFE_TRY(afe_check_output(operators, "density", density));
    AFE_TRY(afe_agree(operators, check_root(&operators->space, field)));
    for (int32_t node = 0; node < operators->space.node_count; node++) {
        density[node] = field[node] * field[node];
    }
    return ADVFE_OK;
}

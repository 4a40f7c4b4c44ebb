/* What a stepper reports: its invariant, its balance and its counters. */
#include "src/stepper/stepper.h"

#include <string.h>

static advfe_status measure(advfe_stepper *stepper, const double *field, double *z,
                            double *values) {
    afe_algebra *algebra = &stepper->algebra;
    const afe_formula formula = afe_formula_of(stepper, stepper->step);
    AFE_TRY(afe_algebra_import(algebra, "field", field, z));
    if (formula.kind == AFE_LIMITED) {
        afe_algebra_weigh(algebra, z, algebra->space->lumped, values);
        return ADVFE_OK;
    }
    if (formula.mass_correction != 0) {
        AFE_TRY(afe_pull_present(stepper));
    }
    AFE_TRY(afe_algebra_norm(
        algebra,
        (afe_sum){.mass = 1, .quadratic = formula.mass_correction * stepper->step * stepper->step},
        z, values));
    for (int k = 0; k < algebra->fields; k++) {
        if (isnan(values[k])) {
            return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                            "E gives no norm, because the step of %g is above the stable step; "
                            "take one from advfe_stepper_stable_step",
                            stepper->step);
        }
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_invariant(advfe_stepper *stepper, const double *field, double *values) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE_ALL(stepper->operators, values);
    double found[ADVFE_MAX_FIELDS], *z = NULL;
    AFE_TRY(afe_algebra_ensure(&stepper->algebra, 1, &z));
    int64_t *products = &stepper->algebra.counters[ADVFE_COUNTER_PRODUCTS];
    const int64_t before = *products; /* A query is no work of the run. */
    const advfe_status status = measure(stepper, field, z, found);
    *products = before;
    if (status == ADVFE_OK) {
        memcpy(values, found, (size_t)stepper->algebra.fields * sizeof *values);
    }
    afe_free(z);
    return status;
}

advfe_status advfe_stepper_balance(const advfe_stepper *stepper, advfe_balance term,
                                   double *values) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(values);
    AFE_TRY(afe_check_enum(NULL, "term", (int)term, AFE_BALANCE_TERMS));
    for (int field = 0; field < stepper->algebra.fields; field++) {
        values[field] = stepper->tallies[field].balance[term];
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_counter(const advfe_stepper *stepper, advfe_counter counter,
                                   int64_t *value) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(value);
    AFE_TRY(afe_check_enum(NULL, "counter", (int)counter, AFE_COUNTERS));
    *value = stepper->algebra.counters[counter];
    return ADVFE_OK;
}

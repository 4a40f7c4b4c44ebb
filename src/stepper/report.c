/* What a stepper reports: its stable step, its invariant, its balance and its counters. */
#include "src/stepper/pull.h"
#include "src/stepper/span.h"
#include "src/stepper/step.h"

#include <string.h>

static advfe_status find_present_step(advfe_stepper *stepper, bool largest, double *step) {
    afe_run *run = &stepper->run;
    AFE_TRY(afe_stepper_check_flow(stepper));
    AFE_TRY(afe_check_ever_stable(run));
    return largest ? run->scheme->method->stable_step(run, step)
                   : run->scheme->method->safe_step(run, step);
}

/* Under a span it is the lesser of those now and at the span's end, so it holds until then. */
static advfe_status find_step_over_span(advfe_stepper *stepper, bool largest, double *step) {
    const double share_of_an_instant = 1e-3;
    const afe_span times = afe_setting_times(&stepper->operators->flow.setting);
    const double instant = share_of_an_instant * (times.end_time - times.start_time);
    const double last = times.end_time - instant;
    const double now = fmin(fmax(stepper->time, times.start_time), last);
    double later = 0;
    AFE_TRY(afe_stepper_freeze(stepper, now, instant));
    AFE_TRY(find_present_step(stepper, largest, step));
    AFE_TRY(afe_stepper_freeze(stepper, last, instant));
    AFE_TRY(find_present_step(stepper, largest, &later));
    *step = fmin(*step, later);
    return ADVFE_OK;
}

static advfe_status find_step(advfe_stepper *stepper, bool largest, double *step) {
    AFE_TRY(afe_pull_present(stepper));
    AFE_REQUIRE_ALL(afe_stepper_ranks(stepper), step);
    double found = 0;
    AFE_TRY(afe_stepper_has_span(stepper) ? find_step_over_span(stepper, largest, &found)
                                          : find_present_step(stepper, largest, &found));
    *step = found;
    return ADVFE_OK;
}

/* A query is no work of the run, so its products are taken off the count. */
static int64_t products_so_far(const advfe_stepper *stepper) {
    return afe_algebra_work_done(stepper->run.algebra).of[ADVFE_COUNTER_PRODUCTS] +
           afe_algebra_work_done(afe_spectrum_algebra(stepper->run.spectrum))
               .of[ADVFE_COUNTER_PRODUCTS];
}

static advfe_status query_step(advfe_stepper *stepper, bool largest, double *step) {
    AFE_REQUIRE(stepper);
    const int64_t before = products_so_far(stepper);
    const advfe_status status = find_step(stepper, largest, step);
    stepper->work_apart.of[ADVFE_COUNTER_PRODUCTS] -= products_so_far(stepper) - before;
    return status;
}

advfe_status advfe_stepper_stable_step(advfe_stepper *stepper, double *step) {
    return query_step(stepper, true, step);
}

advfe_status advfe_stepper_safe_step(advfe_stepper *stepper, double *step) {
    return query_step(stepper, false, step);
}

static advfe_status find_invariant(advfe_stepper *stepper, const double *field, double *z,
                                   double *values) {
    afe_run *run = &stepper->run;
    AFE_TRY(afe_algebra_import(run->algebra, "field", field, z));
    if (run->scheme->method->invariant_needs_flow) {
        AFE_TRY(afe_pull_present(stepper));
    } else if (atomic_load(&stepper->state) == AFE_IDLE || stepper->monitor.running) {
        afe_stepper_follow(stepper);
    }
    return run->scheme->method->invariant(run, stepper->step, z, values);
}

advfe_status advfe_stepper_invariant(advfe_stepper *stepper, const double *field, double *values) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE_ALL(afe_stepper_ranks(stepper), values);
    double found[ADVFE_MAX_FIELDS], *z = NULL;
    AFE_TRY(afe_algebra_ensure(stepper->run.algebra, 1, &z));
    const int64_t before = products_so_far(stepper);
    const advfe_status status = find_invariant(stepper, field, z, found);
    stepper->work_apart.of[ADVFE_COUNTER_PRODUCTS] -= products_so_far(stepper) - before;
    if (status == ADVFE_OK) {
        memcpy(values, found, (size_t)afe_stepper_fields(stepper) * sizeof *values);
    }
    afe_free(z);
    return status;
}

advfe_status advfe_stepper_balance(const advfe_stepper *stepper, advfe_balance term,
                                   double *values) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(values);
    AFE_TRY(afe_check_enum("term", (int)term, AFE_BALANCE_TERMS));
    for (int field = 0; field < afe_stepper_fields(stepper); field++) {
        values[field] = afe_ledger_terms(&stepper->ledger, field)[term];
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_boundary_flux(const advfe_stepper *stepper, int label, double *values) {
    AFE_REQUIRE(stepper);
    const afe_ranks *ranks = afe_stepper_ranks(stepper);
    const afe_space *space = afe_space_of(stepper->operators);
    const int fields = afe_stepper_fields(stepper);
    AFE_REQUIRE_ALL(ranks, values);
    AFE_TRY(afe_check_label(ranks, space, label));
    memset(values, 0, (size_t)fields * sizeof *values);
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        const bool counts = afe_space_facet_has_label(space, facet, label);
        for (int field = 0; counts && field < fields; field++) {
            values[field] += afe_ledger_facets(&stepper->ledger, field)[facet];
        }
    }
    afe_reduce(ranks, AFE_SUM, fields, values);
    return ADVFE_OK;
}

advfe_status advfe_stepper_counter(const advfe_stepper *stepper, advfe_counter counter,
                                   int64_t *value) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(value);
    AFE_TRY(afe_check_enum("counter", (int)counter, AFE_COUNTERS));
    switch (counter) {
    case ADVFE_COUNTER_STEPS:
        *value = stepper->steps_taken;
        break;
    case ADVFE_COUNTER_PRODUCTS: /* Those of the guard's examinations count too. */
        *value = stepper->work_apart.of[counter] + products_so_far(stepper);
        break;
    default:
        *value = stepper->work_apart.of[counter] +
                 afe_algebra_work_done(stepper->run.algebra).of[counter];
    }
    return ADVFE_OK;
}

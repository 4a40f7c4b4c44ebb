/* The handle: its making, its settings and what it reports. */
#include "src/stepper/stepper.h"

#include <string.h>

advfe_status afe_stepper_check_idle(const advfe_stepper *stepper) {
    AFE_REQUIRE(stepper);
    if (atomic_load(&stepper->state) != AFE_IDLE) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "the stepper is advancing: its callbacks must not change or advance it");
    }
    return ADVFE_OK;
}

void afe_stepper_forget(advfe_stepper *stepper) {
    afe_flow *flow = stepper->pull.function ? &stepper->pull.flow : &stepper->operators->flow;
    afe_algebra_follow(&stepper->algebra, flow);
    afe_spectrum_reset(&stepper->spectrum, flow);
    stepper->guard.revision = stepper->forcing.revision = 0;
}

static advfe_status check_step(const advfe_operators *operators, const afe_scheme *scheme,
                               double step) {
    advfe_status status = ADVFE_OK;
    if (!isfinite(step) || step == 0) {
        status =
            AFE_FAIL(ADVFE_ERROR_ARGUMENT, "step is %g; it must be finite, and not zero", step);
    } else if (step < 0 && !scheme->reversible) {
        status = AFE_FAIL(
            ADVFE_ERROR_ARGUMENT,
            "step is %g, and %s is not reversible; reverse the velocity, or use crank_nicolson",
            step, scheme->name);
    }
    AFE_TRY(afe_agree(operators, status));
    return afe_check_same(operators, "step", step);
}

static void release_fields(advfe_stepper *stepper) {
    afe_algebra_release(&stepper->algebra);
    afe_forcing_release(&stepper->forcing);
    afe_free(stepper->forcing.gains);
    afe_free(stepper->tallies);
    afe_free(stepper->monitor.nodal);
    afe_free(stepper->block);
    stepper->block = stepper->monitor.nodal = NULL;
}

static advfe_status make_fields(advfe_stepper *stepper, int fields) {
    afe_tally *tallies = NULL;
    afe_gain *gains = NULL;
    const advfe_status status = afe_agree(
        stepper->operators,
        AFE_NEW(tallies, fields) && AFE_NEW(gains, fields) ? ADVFE_OK : ADVFE_ERROR_MEMORY);
    if (status != ADVFE_OK) {
        afe_free(tallies);
        afe_free(gains);
        return status;
    }
    release_fields(stepper);
    stepper->tallies = tallies;
    stepper->forcing.gains = gains;
    stepper->algebra.fields = fields;
    stepper->algebra.length = fields * stepper->algebra.stride;
    return ADVFE_OK;
}

static void initialize(advfe_stepper *stepper, advfe_operators *operators, const afe_scheme *scheme,
                       advfe_mass mass, double step) {
    stepper->operators = afe_operators_retain(operators);
    stepper->scheme = scheme;
    stepper->step = step;
    stepper->parameter = scheme->parameter.initial;
    stepper->forcing = (afe_forcing){.inflow.name = "the inflow callback",
                                     .source.name = "the source callback",
                                     .measures = scheme->limited_by == AFE_BY_MARGIN};
    afe_algebra_init(&stepper->algebra, operators,
                     scheme->limited_by == AFE_BY_UPWIND ? ADVFE_MASS_LUMPED : mass, 1);
    afe_spectrum_init(&stepper->spectrum, operators, mass);
    afe_flow_init(&stepper->pull.flow, &operators->space, operators->flow.setting);
}

advfe_status advfe_stepper_create(advfe_operators *operators, advfe_scheme scheme, advfe_mass mass,
                                  double step, advfe_stepper **stepper) {
    if (stepper) {
        *stepper = NULL;
    }
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(operators, stepper);
    AFE_TRY(afe_check_enum(operators, "scheme", (int)scheme, advfe_scheme_count()));
    AFE_TRY(afe_check_enum(operators, "mass", (int)mass, ADVFE_MASS_LUMPED + 1));
    const afe_scheme *row = afe_scheme_of(scheme);
    AFE_TRY(check_step(operators, row, step));
    if (row->limited_by == AFE_BY_UPWIND && !operators->backend->limit) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED, "fct is not offered on a distributed mesh; "
                                                 "crank_nicolson and the other linear schemes are");
    }
    advfe_stepper *made = NULL;
    advfe_status status = afe_agree(operators, AFE_NEW(made, 1) ? ADVFE_OK : ADVFE_ERROR_MEMORY);
    if (status != ADVFE_OK) {
        afe_free(made);
        return status;
    }
    initialize(made, operators, row, mass, step);
    status = make_fields(made, 1);
    if (status != ADVFE_OK) {
        advfe_stepper_free(made);
        return status;
    }
    *stepper = made;
    return ADVFE_OK;
}

void advfe_stepper_free(advfe_stepper *stepper) {
    if (!stepper) {
        return;
    }
    release_fields(stepper);
    afe_spectrum_release(&stepper->spectrum);
    afe_layout_release(&stepper->custom.layout);
    afe_free(stepper->custom.values);
    afe_flow_release(&stepper->pull.flow);
    for (int k = 0; k < 3; k++) {
        afe_free(stepper->pull.nodal[k]);
    }
    afe_series_release(&stepper->fused[0].series);
    afe_series_release(&stepper->fused[1].series);
    advfe_operators_free(stepper->operators);
    afe_free(stepper);
}

advfe_status advfe_stepper_set_step(advfe_stepper *stepper, double step) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(check_step(stepper->operators, stepper->scheme, step));
    if (step > 1.1 * stepper->step) {
        stepper->guard.age = 0;
    }
    stepper->step = step;
    return ADVFE_OK;
}

double advfe_stepper_step(const advfe_stepper *stepper) {
    return stepper ? stepper->step : NAN;
}

advfe_status advfe_stepper_set_time(advfe_stepper *stepper, double time) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_agree(stepper->operators,
                      isfinite(time)
                          ? ADVFE_OK
                          : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "time is %g; it must be finite", time)));
    AFE_TRY(afe_check_same(stepper->operators, "time", time));
    stepper->time = time;
    return ADVFE_OK;
}

double advfe_stepper_time(const advfe_stepper *stepper) {
    return stepper ? stepper->time : NAN;
}

static advfe_status check_field_count(const advfe_stepper *stepper, int field_count) {
    const afe_forcing *forcing = &stepper->forcing;
    if (field_count < 1 || field_count > ADVFE_MAX_FIELDS) {
        return AFE_FAIL(field_count < 1 ? ADVFE_ERROR_ARGUMENT : ADVFE_ERROR_LIMIT,
                        "field_count is %d; it must be 1 to %d", field_count, ADVFE_MAX_FIELDS);
    }
    const bool arrays = (forcing->inflow.values && !forcing->inflow.function) ||
                        (forcing->source.values && !forcing->source.function);
    if (arrays && field_count != stepper->algebra.fields) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "field_count is %d, but the inflow or source array holds %d fields; set "
                        "that to NULL first",
                        field_count, stepper->algebra.fields);
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_set_field_count(advfe_stepper *stepper, int field_count) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_agree(stepper->operators, check_field_count(stepper, field_count)));
    AFE_TRY(afe_check_same(stepper->operators, "field_count", field_count));
    if (field_count != stepper->algebra.fields) {
        return make_fields(stepper, field_count);
    }
    memset(stepper->tallies, 0, (size_t)field_count * sizeof *stepper->tallies);
    return ADVFE_OK;
}

int advfe_stepper_field_count(const advfe_stepper *stepper) {
    return stepper ? stepper->algebra.fields : 0;
}

static advfe_status set_supply(advfe_stepper *stepper, bool source, const double *nodal_values,
                               advfe_time_function function, void *context) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_check_same(stepper->operators, "the number of callbacks", function != NULL));
    afe_forcing *forcing = &stepper->forcing;
    return afe_forcing_set(forcing, &stepper->algebra, source ? &forcing->source : &forcing->inflow,
                           nodal_values, function, context);
}

advfe_status advfe_stepper_set_inflow(advfe_stepper *stepper, const double *nodal_values) {
    return set_supply(stepper, false, nodal_values, NULL, NULL);
}

advfe_status advfe_stepper_set_inflow_callback(advfe_stepper *stepper, advfe_time_function function,
                                               void *context) {
    return set_supply(stepper, false, NULL, function, context);
}

advfe_status advfe_stepper_set_source(advfe_stepper *stepper, const double *nodal_values) {
    return set_supply(stepper, true, nodal_values, NULL, NULL);
}

advfe_status advfe_stepper_set_source_callback(advfe_stepper *stepper, advfe_time_function function,
                                               void *context) {
    return set_supply(stepper, true, NULL, function, context);
}

advfe_status advfe_stepper_set_velocity_callback(advfe_stepper *stepper,
                                                 advfe_time_function function, void *context) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_check_same(stepper->operators, "the number of callbacks", function != NULL));
    stepper->pull.function = function;
    stepper->pull.context = context;
    afe_stepper_forget(stepper);
    return ADVFE_OK;
}

advfe_status advfe_stepper_set_monitor(advfe_stepper *stepper, int64_t interval,
                                       advfe_monitor monitor, void *context) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_agree(stepper->operators, !monitor || interval >= 1
                                              ? ADVFE_OK
                                              : AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                                         "interval is %lld; it must be at least 1",
                                                         (long long)interval)));
    AFE_TRY(afe_check_same(stepper->operators, "the number of monitors", monitor != NULL));
    AFE_TRY(afe_check_same(stepper->operators, "interval", monitor ? (double)interval : 0));
    stepper->monitor = (afe_watcher){monitor, context, interval, stepper->monitor.nodal, false};
    return ADVFE_OK;
}

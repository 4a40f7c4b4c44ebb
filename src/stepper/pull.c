/* Steps with a velocity that the stepper asks for. It goes into a flow of the stepper's own. */
#include "lib/vector.h"
#include "src/stepper/stepper.h"

static const char name[] = "the velocity callback";

static int64_t velocity_length(const advfe_stepper *stepper) {
    return (int64_t)stepper->algebra.space->node_count * stepper->algebra.space->dimension;
}

static advfe_status ask(advfe_stepper *stepper, double time, int slot) {
    afe_pull *pull = &stepper->pull;
    return afe_call(&stepper->algebra, name, pull->function, pull->context, time,
                    velocity_length(stepper), &pull->nodal[slot]);
}

static advfe_status adopt(advfe_stepper *stepper, int slot) {
    stepper->pull.flow.setting = stepper->operators->flow.setting;
    return afe_operators_load_velocity(stepper->operators, &stepper->pull.flow, name,
                                       stepper->pull.nodal[slot]);
}

advfe_status afe_pull_present(advfe_stepper *stepper) {
    AFE_REQUIRE(stepper);
    if (!stepper->monitor.running) {
        AFE_TRY(afe_stepper_check_idle(stepper));
    }
    if (!stepper->pull.function) {
        return ADVFE_OK;
    }
    /* While the callback runs, the stepper is busy for it, as it is during a step. */
    const bool watched = stepper->monitor.running;
    stepper->monitor.running = false;
    if (!watched) {
        atomic_store(&stepper->state, AFE_RUNNING);
    }
    const advfe_status status = ask(stepper, stepper->time, 0);
    if (!watched) {
        atomic_store(&stepper->state, AFE_IDLE);
    }
    stepper->monitor.running = watched;
    return status == ADVFE_OK ? adopt(stepper, 0) : status;
}

static void mix_supply(const afe_algebra *algebra, const afe_supply *supply, double first,
                       double second) {
    if (supply->function && supply->values) {
        afe_vector_combine(algebra->length, supply->values, 2, (double[]){first, second},
                           (const double *[]){supply->values + algebra->length,
                                              supply->values + 2 * algebra->length});
    }
}

/* The mixture of B⁻g exceeds the mixed B⁻ times the mixed g by αβ (B₁ − B₂)(g₁ − g₂). Taken in this
 * way, a constant stays one even where v·ν changes its sign. */
static advfe_status add_inflow_remainder(advfe_stepper *stepper, double product) {
    afe_forcing *forcing = &stepper->forcing;
    mix_supply(&stepper->algebra, &forcing->inflow, 1, -1);
    for (int slot = 0; slot < 2; slot++) {
        AFE_TRY(adopt(stepper, slot));
        AFE_TRY(afe_forcing_add_inflow(&stepper->algebra, slot ? -product : product,
                                       forcing->inflow.values, forcing->loads, 1, forcing->gains));
    }
    return adopt(stepper, 2);
}

/* Half a step with everything frozen at α times its value at the first Gauss point, and β = 1 − α
 * times that at the second. Two of them make a commutator-free Magnus method of order 4. */
static advfe_status half_step(advfe_stepper *stepper, double step, double alpha) {
    afe_algebra *algebra = &stepper->algebra;
    afe_forcing *forcing = &stepper->forcing;
    double *const *nodal = stepper->pull.nodal;
    afe_vector_combine(velocity_length(stepper), nodal[2], 2, (double[]){alpha, 1 - alpha},
                       (const double *[]){nodal[0], nodal[1]});
    AFE_TRY(adopt(stepper, 2));
    mix_supply(algebra, &forcing->inflow, alpha, 1 - alpha);
    mix_supply(algebra, &forcing->source, alpha, 1 - alpha);
    AFE_TRY(afe_forcing_load_present(forcing, algebra));
    if (forcing->inflow.function && forcing->inflow.values && algebra->flow->setting.open) {
        AFE_TRY(add_inflow_remainder(stepper, alpha * (1 - alpha)));
    }
    int64_t taken = 0;
    return afe_take_steps(stepper, step / 2, 1, true, &taken);
}

advfe_status afe_take_pulled_step(advfe_stepper *stepper, double step) {
    const int order = stepper->scheme->order;
    if (order > 0 && order < 4) {
        int64_t taken = 0;
        AFE_TRY(ask(stepper, stepper->time + step / 2, 0));
        AFE_TRY(adopt(stepper, 0));
        return afe_take_steps(stepper, step, 1, false, &taken);
    }
    const afe_space *space = stepper->algebra.space;
    stepper->pull.flow.setting = stepper->operators->flow.setting;
    for (int slot = 0; slot < 2; slot++) {
        const double time = stepper->time + afe_gauss_point(2, slot) * step;
        AFE_TRY(ask(stepper, time, slot));
        AFE_TRY(afe_agree(stepper->operators, afe_space_check(space, name, 1, space->dimension,
                                                              stepper->pull.nodal[slot])));
        AFE_TRY(afe_forcing_sample(&stepper->forcing, &stepper->algebra, time, slot + 1));
    }
    AFE_TRY(
        afe_agree(stepper->operators, AFE_ENSURE(stepper->pull.nodal[2], velocity_length(stepper))
                                          ? ADVFE_OK
                                          : ADVFE_ERROR_MEMORY));
    const double alpha = 0.5 + sqrt(3) / 3;
    AFE_TRY(half_step(stepper, step, alpha));
    return half_step(stepper, step, 1 - alpha);
}

#include "src/stepper/pull.h"

#include "lib/vector.h"
#include "src/stepper/span.h"
#include "src/stepper/step.h"

enum { FIRST, SECOND, MIXTURE };

static int64_t sample_length(const advfe_stepper *stepper) {
    return stepper->pull.format->length(afe_space_of(stepper->operators));
}

static advfe_status ask(advfe_stepper *stepper, double time, int sample) {
    const advfe_status status = afe_call(afe_stepper_ranks(stepper), stepper->pull.callback, time,
                                         sample_length(stepper), &stepper->pull.samples[sample]);
    afe_stepper_follow(stepper); /* The callback may have changed the operators. */
    return status;
}

static advfe_status adopt(advfe_stepper *stepper, int sample) {
    const afe_pull *pull = &stepper->pull;
    return afe_flow_set_velocity(&stepper->own_flow, pull->format, pull->callback.name,
                                 pull->samples[sample]);
}

advfe_status afe_pull_present(advfe_stepper *stepper) {
    AFE_REQUIRE(stepper);
    const bool from_monitor = stepper->monitor.running;
    if (!from_monitor) {
        AFE_TRY(afe_stepper_check_idle(stepper));
    }
    afe_stepper_follow(stepper);
    if (!stepper->pull.callback.function) {
        return ADVFE_OK;
    }
    /* While the callback runs, the stepper is busy for it, as it is during a step. */
    stepper->monitor.running = false;
    if (!from_monitor) {
        atomic_store(&stepper->state, AFE_RUNNING);
    }
    const advfe_status status = ask(stepper, stepper->time, FIRST);
    if (!from_monitor) {
        atomic_store(&stepper->state, AFE_IDLE);
    }
    stepper->monitor.running = from_monitor;
    return status == ADVFE_OK ? adopt(stepper, FIRST) : status;
}

static void mix_supply(const afe_algebra *algebra, const afe_supply *supply, double first,
                       double second) {
    const int64_t length = afe_algebra_shape(algebra).length;
    if (supply->callback.function && supply->values) {
        afe_algebra_combine(
            algebra, supply->values, 2, (double[]){first, second},
            (const double *[]){supply->values + length, supply->values + 2 * length});
    }
}

/* The mixture of B⁻g exceeds the mixed B⁻ times the mixed g by αβ (B₁ − B₂)(g₁ − g₂). Taken in this
 * way, a constant stays one even where v·ν changes its sign. */
static advfe_status add_inflow_remainder(advfe_stepper *stepper, double alpha_beta) {
    afe_algebra *algebra = stepper->run.algebra;
    afe_forcing *forcing = &stepper->forcing;
    mix_supply(algebra, &forcing->inflow, 1, -1);
    AFE_TRY(adopt(stepper, FIRST));
    AFE_TRY(afe_forcing_amend_inflow(forcing, algebra, alpha_beta, forcing->inflow.values));
    AFE_TRY(adopt(stepper, SECOND));
    AFE_TRY(afe_forcing_amend_inflow(forcing, algebra, -alpha_beta, forcing->inflow.values));
    return adopt(stepper, MIXTURE);
}

/* Half a step with everything frozen at α times its value at the first Gauss point, and β = 1 − α
 * times that at the second. */
static advfe_status half_step(advfe_stepper *stepper, double time, double step, double alpha) {
    afe_algebra *algebra = stepper->run.algebra;
    afe_forcing *forcing = &stepper->forcing;
    double *const *samples = stepper->pull.samples;
    const double beta = 1 - alpha;
    afe_vector_combine(sample_length(stepper), samples[MIXTURE], 2, (double[]){alpha, beta},
                       (const double *[]){samples[FIRST], samples[SECOND]});
    AFE_TRY(adopt(stepper, MIXTURE));
    for (int sample = FIRST; sample <= SECOND; sample++) { /* Their mixture may overshoot. */
        const double sample_time = stepper->time + afe_gauss_point(2, sample) * step;
        AFE_TRY(afe_forcing_check_inflow(forcing, algebra, sample_time, sample + 1));
    }
    mix_supply(algebra, &forcing->inflow, alpha, beta);
    mix_supply(algebra, &forcing->source, alpha, beta);
    AFE_TRY(afe_forcing_load_present(forcing, algebra));
    if (forcing->inflow.callback.function && afe_forcing_has_inflow(forcing, algebra)) {
        AFE_TRY(add_inflow_remainder(stepper, alpha * beta));
    }
    int64_t taken = 0;
    return afe_take_steps(stepper, (afe_steps){time, step / 2, 1, 1, .is_loaded = true}, &taken);
}

/* A commutator-free Magnus method of order 4. */
static advfe_status take_magnus_step(advfe_stepper *stepper, double step) {
    const afe_ranks *ranks = afe_stepper_ranks(stepper);
    afe_pull *pull = &stepper->pull;
    for (int sample = FIRST; sample <= SECOND; sample++) {
        const double time = stepper->time + afe_gauss_point(2, sample) * step;
        AFE_TRY(ask(stepper, time, sample));
        AFE_TRY(afe_agree(ranks, pull->format->check(afe_space_of(stepper->operators),
                                                     pull->callback.name, pull->samples[sample])));
        AFE_TRY(afe_forcing_sample(&stepper->forcing, stepper->run.algebra, time, sample + 1));
    }
    AFE_TRY(afe_agree_on_memory(ranks, AFE_ENSURE(pull->samples[MIXTURE], sample_length(stepper))));
    if (stepper->own_flow.setting.has_fixed && stepper->forcing.inflow.callback.function) {
        AFE_TRY(afe_fixed_plan_halves(&stepper->fixed, &stepper->forcing, stepper->run.algebra,
                                      stepper->time, step));
    }
    const double alpha = 0.5 + sqrt(3) / 3;
    AFE_TRY(half_step(stepper, stepper->time, step, alpha));
    return half_step(stepper, stepper->time + step / 2, step, 1 - alpha);
}

advfe_status afe_take_pulled_step(advfe_stepper *stepper, double step) {
    enum { MIDPOINT_ORDER = 2 };
    const int order = stepper->run.scheme->order;
    /* Under a span the order is that of the midpoint anyway. */
    if ((order == 0 || order > MIDPOINT_ORDER) && !afe_stepper_has_span(stepper)) {
        return take_magnus_step(stepper, step);
    }
    int64_t taken = 0;
    AFE_TRY(ask(stepper, stepper->time + step / 2, FIRST));
    AFE_TRY(adopt(stepper, FIRST));
    return afe_take_steps(stepper, (afe_steps){stepper->time, step, 1, 1, .is_loaded = false},
                          &taken);
}

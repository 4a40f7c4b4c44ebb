#include "src/stepper/step.h"

#include "src/operators/walls.h"

advfe_status afe_stepper_poll(const advfe_stepper *stepper) {
    const bool interrupted = atomic_load(&stepper->state) == AFE_INTERRUPTED;
    return afe_agree(afe_stepper_ranks(stepper),
                     interrupted ? AFE_FAIL(ADVFE_ERROR_CALLBACK,
                                            "the run was interrupted at time %g", stepper->time)
                                 : ADVFE_OK);
}

advfe_status afe_stepper_check_flow(const advfe_stepper *stepper) {
    const afe_run *run = &stepper->run;
    if (run->scheme->method->check_flow) {
        AFE_TRY(run->scheme->method->check_flow(run));
    }
    if (stepper->step < 0 && afe_flow_is_open(afe_algebra_flow(run->algebra))) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "a negative step, %g, cannot undo what has left through an open boundary; "
                        "reverse the velocity, and use %s with a positive step",
                        stepper->step, run->scheme->name);
    }
    return ADVFE_OK;
}

static advfe_status count_balance(advfe_stepper *stepper, afe_step step) {
    afe_flow *flow = afe_algebra_flow(stepper->run.algebra);
    const afe_vector_shape shape = afe_algebra_shape(stepper->run.algebra);
    for (int field = 0; field < shape.fields && step.load->points > 0; field++) {
        const afe_gain gain = stepper->forcing.gains[field];
        double *terms = stepper->tallies[field].terms;
        terms[ADVFE_BALANCE_INFLOW] += step.length * gain.inflow.amount;
        terms[ADVFE_BALANCE_SOURCE] += step.length * gain.source.mean * flow->masses->total;
    }
    if (!step.mean) {
        return ADVFE_OK;
    }
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(flow, &openings));
    for (int field = 0; field < shape.fields; field++) {
        const double outflow = afe_openings_outflow(openings, step.mean + field * shape.stride);
        stepper->tallies[field].terms[ADVFE_BALANCE_OUTFLOW] +=
            step.length * afe_total(afe_stepper_ranks(stepper), outflow);
    }
    return ADVFE_OK;
}

/* Gauss's rule with so many points has the scheme's order. */
static int load_points(const afe_scheme *scheme) {
    return scheme->order > 0 ? (scheme->order + 1) / 2 : AFE_MOST_POINTS;
}

static advfe_status take_piece(advfe_stepper *stepper, double time, afe_step piece,
                               bool is_loaded) {
    afe_run *run = &stepper->run;
    if (!is_loaded) {
        AFE_TRY(afe_forcing_load(&stepper->forcing, run->algebra, time, piece.length,
                                 load_points(run->scheme)));
    }
    AFE_TRY(run->scheme->method->step(run, piece));
    afe_guard_note(&stepper->guard, run, &stepper->forcing, piece.length, 1);
    return count_balance(stepper, piece);
}

static advfe_status take_one_step(advfe_stepper *stepper, afe_step step, bool is_plain,
                                  bool is_loaded) {
    afe_run *run = &stepper->run;
    if (run->scheme->method->split) {
        AFE_TRY(run->scheme->method->split(run, step.length, is_plain, &step.pieces));
        step.length /= (double)step.pieces;
        step.ahead *= (double)step.pieces;
    }
    for (int64_t piece = 0; piece < step.pieces; piece++) {
        if (piece > 0) {
            AFE_TRY(afe_stepper_poll(stepper));
        }
        AFE_TRY(take_piece(stepper, stepper->time + (double)piece * step.length, step, is_loaded));
    }
    return ADVFE_OK;
}

advfe_status afe_take_steps(advfe_stepper *stepper, afe_steps steps, int64_t *taken) {
    afe_run *run = &stepper->run;
    afe_flow *flow = afe_algebra_flow(run->algebra);
    AFE_TRY(afe_stepper_check_flow(stepper));
    AFE_TRY(afe_flow_check_walls(flow));
    AFE_TRY(afe_guard_admit(&stepper->guard, run, stepper->time, steps.length));

    afe_step step = {steps.length, steps.ahead, &stepper->forcing.load, .pieces = 1};
    if (afe_flow_is_open(flow)) {
        AFE_TRY(afe_algebra_ensure(run->algebra, 1, &stepper->mean));
        step.mean = stepper->mean;
    }
    const bool is_plain = !step.mean && !afe_forcing_is_active(&stepper->forcing, run->algebra);
    *taken = 0;
    if (is_plain && run->scheme->method->leap) {
        AFE_TRY(run->scheme->method->leap(run, step, steps.most, taken));
    }
    if (*taken > 0) {
        afe_guard_note(&stepper->guard, run, &stepper->forcing, step.length, *taken);
        return ADVFE_OK;
    }
    *taken = 1;
    return take_one_step(stepper, step, is_plain, steps.is_loaded);
}

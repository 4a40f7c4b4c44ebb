/* The time loop. It works on a copy, so that a failure leaves the caller's field as it was. */
#include "lib/vector.h"
#include "src/stepper/stepper.h"

#include <float.h>
#include <string.h>

/* The most steps between two looks of the guard. */
enum { GUARD_INTERVAL = 32 };

static int64_t *step_count(advfe_stepper *stepper) {
    return &stepper->algebra.counters[ADVFE_COUNTER_STEPS];
}

advfe_status afe_stepper_poll(advfe_stepper *stepper) {
    const bool interrupted = atomic_load(&stepper->state) == AFE_INTERRUPTED;
    return afe_agree(stepper->operators,
                     interrupted ? AFE_FAIL(ADVFE_ERROR_CALLBACK,
                                            "the run was interrupted at time %g", stepper->time)
                                 : ADVFE_OK);
}

void advfe_stepper_interrupt(advfe_stepper *stepper) {
    int running = AFE_RUNNING;
    if (stepper) {
        atomic_compare_exchange_strong(&stepper->state, &running, AFE_INTERRUPTED);
    }
}

static advfe_status call_monitor(advfe_stepper *stepper, const double *field) {
    afe_watcher *monitor = &stepper->monitor;
    const afe_space *space = stepper->algebra.space;
    const int64_t length = (int64_t)stepper->algebra.fields * space->node_count;
    if (!AFE_ENSURE(monitor->nodal, length)) {
        return ADVFE_ERROR_MEMORY;
    }
    if (space->point_count < space->node_count) {
        memcpy(monitor->nodal, field, (size_t)length * sizeof *field);
    }
    afe_space_export(space, stepper->algebra.fields, stepper->z, monitor->nodal);
    monitor->running = true;
    const int code =
        monitor->function(*step_count(stepper), stepper->time, monitor->nodal, monitor->context);
    monitor->running = false;
    return code == 0
               ? ADVFE_OK
               : AFE_FAIL(ADVFE_ERROR_CALLBACK, "the monitor returned %d at step %lld, time %g",
                          code, (long long)*step_count(stepper), stepper->time);
}

typedef struct {
    double step;
    int64_t steps;
    double end; /* the time after them; NaN if it is simply their sum */
} leg;

/* Without fusing, the time is summed step by step, as it would be over several calls. */
static double time_after(const advfe_stepper *stepper, leg run, double start, int64_t done,
                         int64_t taken) {
    if (done == run.steps && !isnan(run.end)) {
        return run.end;
    }
    if (stepper->algebra.learns) {
        return start + (double)done * run.step;
    }
    double time = stepper->time;
    for (int64_t k = 0; k < taken; k++) {
        time += run.step;
    }
    return time;
}

static advfe_status run_leg(advfe_stepper *stepper, leg run, const double *field) {
    const afe_watcher *monitor = &stepper->monitor;
    const double start = stepper->time;
    for (int64_t done = 0; done < run.steps;) {
        const int64_t to_monitor =
            monitor->function ? monitor->interval - *step_count(stepper) % monitor->interval
                              : INT64_MAX;
        const int64_t most = afe_min(run.steps - done, to_monitor);
        int64_t taken = 1;
        stepper->remaining = run.steps - done;
        AFE_TRY(stepper->pull.function ? afe_take_pulled_step(stepper, run.step)
                                       : afe_take_steps(stepper, run.step, most, false, &taken));
        done += taken;
        *step_count(stepper) += taken;
        stepper->time = time_after(stepper, run, start, done, taken);
        const bool watching = afe_guard_is_watching(stepper);
        if (most - taken <= watching || stepper->guard.steps >= GUARD_INTERVAL ||
            (watching && stepper->pull.function)) {
            AFE_TRY(afe_guard_check(stepper));
        }
        if (monitor->function && taken == to_monitor) {
            AFE_TRY(afe_agree(stepper->operators, call_monitor(stepper, field)));
        }
        AFE_TRY(afe_stepper_poll(stepper));
    }
    return ADVFE_OK;
}

/* The norms that the guard needs anyway show whether the field is finite. */
static advfe_status take_field(advfe_stepper *stepper, const double *field) {
    afe_algebra *algebra = &stepper->algebra;
    const afe_space *space = algebra->space;
    if (!stepper->block) {
        AFE_TRY(afe_algebra_ensure(algebra, AFE_STEPPER_WORK + 1, &stepper->block));
        stepper->z = stepper->block;
        for (int k = 0; k < AFE_STEPPER_WORK; k++) {
            stepper->work[k] = stepper->block + (k + 1) * algebra->length;
        }
    }
    bool finite = false;
    if (space->size == space->node_count && !stepper->operators->ranks.agree) {
        afe_space_import(space, algebra->fields, field, stepper->z);
        AFE_TRY(afe_guard_start(stepper, &finite));
    }
    if (!finite) {
        AFE_TRY(afe_algebra_import(algebra, "field", field, stepper->z));
        AFE_TRY(afe_guard_start(stepper, &finite));
    }
    return finite ? ADVFE_OK
                  : AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                             "field is so large that its norm overflows; use other units");
}

static void roll_back(advfe_stepper *stepper, double time, int64_t steps) {
    stepper->time = time;
    *step_count(stepper) = steps;
    for (int field = 0; field < stepper->algebra.fields; field++) {
        afe_tally *tally = &stepper->tallies[field];
        memcpy(tally->balance, tally->saved, sizeof tally->saved);
    }
    /* A step that overflowed may have left NaN even in the tails that must hold zeros. */
    if (stepper->block &&
        afe_largest(stepper->operators,
                    afe_vector_find_nonfinite((AFE_STEPPER_WORK + 1) * stepper->algebra.length,
                                              stepper->block) >= 0) > 0) {
        afe_free(stepper->block);
        stepper->block = NULL;
        afe_algebra_release(&stepper->algebra);
    }
}

static advfe_status check_run(advfe_stepper *stepper, leg whole) {
    if (whole.steps < 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "steps is %lld; it must not be negative",
                        (long long)whole.steps);
    }
    if (whole.steps >= INT64_MAX - *step_count(stepper) ||
        !isfinite(stepper->time + (double)whole.steps * whole.step)) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "steps is %lld; with a step of %g, the count or the time would overflow",
                        (long long)whole.steps, whole.step);
    }
    return ADVFE_OK;
}

static advfe_status advance(advfe_stepper *stepper, double *field, leg whole, leg rest) {
    AFE_TRY(afe_check_output(stepper->operators, "field", field));
    AFE_TRY(afe_agree(stepper->operators, check_run(stepper, whole)));
    AFE_TRY(afe_check_same(stepper->operators, "steps", (double)whole.steps));
    const double time = stepper->time;
    const int64_t steps = *step_count(stepper);
    for (int k = 0; k < stepper->algebra.fields; k++) {
        afe_tally *tally = &stepper->tallies[k];
        memcpy(tally->saved, tally->balance, sizeof tally->saved);
    }
    atomic_store(&stepper->state, AFE_RUNNING);
    advfe_status status = take_field(stepper, field);
    if (status == ADVFE_OK) {
        status = run_leg(stepper, whole, field);
    }
    if (status == ADVFE_OK) {
        status = run_leg(stepper, rest, field);
    }
    if (status != ADVFE_OK) {
        roll_back(stepper, time, steps);
    } else if (whole.steps + rest.steps > 0) {
        afe_space_export(stepper->algebra.space, stepper->algebra.fields, stepper->z, field);
    }
    atomic_store(&stepper->state, AFE_IDLE);
    return status;
}

advfe_status advfe_stepper_advance(advfe_stepper *stepper, double *field, int64_t steps) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    return advance(stepper, field, (leg){stepper->step, steps, NAN}, (leg){0});
}

static advfe_status check_goal(const advfe_stepper *stepper, double time, double steps,
                               double rounding) {
    if (!isfinite(time) || steps < -rounding) {
        return AFE_FAIL(
            ADVFE_ERROR_ARGUMENT,
            "time is %.17g; it must be finite, and lie from %.17g in the direction of the step, %g",
            time, stepper->time, stepper->step);
    }
    if (steps > 0x1p62) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT, "time is %g, more than 2^62 steps of %g away", time,
                        stepper->step);
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_advance_to(advfe_stepper *stepper, double *field, double time) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    const double span = time - stepper->time, steps = span / stepper->step;
    const double rounding =
        4 * DBL_EPSILON * fmax(fabs(time), fabs(stepper->time)) / fabs(stepper->step);
    AFE_TRY(afe_agree(stepper->operators, check_goal(stepper, time, steps, rounding)));
    AFE_TRY(afe_check_same(stepper->operators, "time", time));
    /* A rest that is only the rounding of the caller's times gets no step of its own. */
    const double nearest = fmax(0, round(steps));
    const bool lands = fabs(steps - nearest) <= rounding + 1e-10 * fmin(nearest, 1);
    const double whole = lands ? nearest : floor(steps);
    AFE_TRY(advance(stepper, field, (leg){stepper->step, (int64_t)whole, lands ? time : NAN},
                    (leg){span - whole * stepper->step, !lands, time}));
    stepper->time = time;
    return ADVFE_OK;
}

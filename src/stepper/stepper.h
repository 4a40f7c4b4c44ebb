/* The inside of a stepper, and what its files ask of each other. */
#ifndef AFE_STEPPER_H
#define AFE_STEPPER_H

#include "lib/series.h"
#include "src/spectrum/spectrum.h"
#include "src/stepper/forcing.h"
#include "src/stepper/scheme.h"

enum { AFE_BALANCE_TERMS = ADVFE_BALANCE_SOURCE + 1, AFE_STEPPER_WORK = 4 };

/* What is kept for each field. */
typedef struct {
    double balance[AFE_BALANCE_TERMS];
    double saved[AFE_BALANCE_TERMS]; /* the balance before this call */
    double norm;                     /* when the guard last looked */
    double allowance;                /* what a source may have added to it since */
} afe_tally;

/* A series, and the steps for which it stands. */
typedef struct {
    afe_series series;
    double step, parameter, radius, tolerance;
    int64_t steps; /* 0 if there is none */
} afe_fused;

/* A velocity that the stepper asks for. */
typedef struct {
    advfe_time_function function;
    void *context;
    afe_flow flow;
    double *nodal[3]; /* at the two Gauss points, and their mixture */
} afe_pull;

typedef struct {
    advfe_monitor function;
    void *context;
    int64_t interval;
    double *nodal;
    bool running;
} afe_watcher;

/* What the guard remembers. */
typedef struct {
    int64_t steps;     /* since it last looked */
    double elapsed;    /* the time since then */
    double growth;     /* the logarithm of the growth that the formula allows since then */
    double step;       /* the last that a formula took */
    int64_t unprobed;  /* steps since the last without a source */
    int64_t age;       /* steps with a source since the step last grew by a tenth */
    double cleared;    /* a step that is known to be stable */
    uint64_t revision; /* of the flow for which it is */
} afe_guard;

enum { AFE_IDLE, AFE_RUNNING, AFE_INTERRUPTED };

struct advfe_stepper {
    advfe_operators *operators;
    const afe_scheme *scheme;
    double step, time, parameter;
    bool allow_growth;
    atomic_int state;
    int64_t remaining; /* the steps still to come in this call */

    afe_algebra algebra; /* holds the other options; it learns exactly when steps may fuse */
    advfe_spectrum spectrum;
    afe_custom custom;
    afe_forcing forcing;
    afe_pull pull;
    afe_watcher monitor;
    afe_guard guard;
    afe_tally *tallies;
    afe_fused fused[2]; /* the one used last comes first */

    double *block; /* the memory of the next two, which trade places among themselves */
    double *z;
    double *work[AFE_STEPPER_WORK];
};

/* stepper.c: refuses NULL, and a call from inside one of the stepper's own callbacks. */
advfe_status afe_stepper_check_idle(const advfe_stepper *stepper);

/* stepper.c: forgets what was learnt about the flow, the parameter or the regulariser. */
void afe_stepper_forget(advfe_stepper *stepper);

/* advance.c: fails if the host has asked for an interrupt. */
advfe_status afe_stepper_poll(advfe_stepper *stepper);

/* step.c: takes at least one step and at most `most`, from the stepper's time, with the present
 * velocity. With `loaded`, the forcing already holds a constant load. */
advfe_status afe_take_steps(advfe_stepper *stepper, double step, int64_t most, bool loaded,
                            int64_t *taken);

/* step.c: the norms of a probe before and after one polynomial step without the load. The probe is
 * the change that such a step makes to z, in which rough parts stand out. z stays as it is. */
advfe_status afe_probe_step(advfe_stepper *stepper, double step, double *before, double *after);

/* fusion.c: takes up to `most` steps as one series, or none if that is not cheaper. */
advfe_status afe_fuse_steps(advfe_stepper *stepper, const afe_formula *formula, double step,
                            int64_t most, int64_t *taken);

/* pull.c: takes one step with the velocity of the callback. */
advfe_status afe_take_pulled_step(advfe_stepper *stepper, double step);

/* pull.c: for a query, brings a pulled velocity to the stepper's time. */
advfe_status afe_pull_present(advfe_stepper *stepper);

/* limit.c: refuses a scheme that does not go with the flow, or that lacks its regulariser. */
advfe_status afe_check_scheme(const advfe_stepper *stepper);

/* limit.c: refuses a scheme that has no stable step at all. */
advfe_status afe_check_ever_stable(const advfe_stepper *stepper);

/* limit.c: whether a step is stable where the norm that limits it has this value. */
bool afe_is_stable(const advfe_stepper *stepper, double step, double norm);

/* limit.c: refuses a step above the stable step. It never calls ARPACK. */
advfe_status afe_check_limit(advfe_stepper *stepper, double step);

/* guard.c: before a formula takes a step. */
advfe_status afe_guard_admit(advfe_stepper *stepper, double step);

/* guard.c: notes the norms of z. False if one is not finite. */
advfe_status afe_guard_start(advfe_stepper *stepper, bool *finite);

/* guard.c: fails if z has grown since then as no stable run would. */
advfe_status afe_guard_check(advfe_stepper *stepper);

/* guard.c: whether it watches the norm, rather than only for overflow. */
bool afe_guard_is_watching(const advfe_stepper *stepper);

static inline afe_formula afe_formula_of(const advfe_stepper *stepper, double step) {
    return stepper->scheme->formula(step, stepper->parameter);
}

static inline afe_system afe_system_of(const afe_formula *formula, int stage, double step) {
    const double complex root = formula->stages[stage].root;
    return (afe_system){1, creal(root) * step, cimag(root) * step,
                        formula->mass_correction * step * step};
}

/* The steps that will share the present velocity. */
static inline double afe_steps_ahead(const advfe_stepper *stepper) {
    return stepper->pull.function ? 1 : (double)stepper->remaining;
}

static inline bool afe_stepper_is_skew(const advfe_stepper *stepper) {
    return afe_setting_is_skew(stepper->algebra.flow->setting);
}

#endif

/* Keeps an unstable run from ending well. A run goes wrong in two ways, and each has its check.
 *
 * The step is too long. The scheme's method examines it, and never refuses a stable one. So the
 * guard only decides when that is worth its cost.
 *
 * A mode of A itself grows, as it can where a form that does not keep the norm meets a velocity
 * with a divergence. The field then leaves the envelope that its equation keeps. */
#ifndef AFE_GUARD_H
#define AFE_GUARD_H

#include "src/stepper/envelope.h"
#include "src/stepper/methods/method.h"

/* What the guard remembers of one field. */
typedef struct {
    bool is_begun;
    afe_gauges last, now; /* at the last look and at this one; the deviation may be in B */
    afe_envelope envelope;
    double examined_excess; /* over the range, at which the step was last found stable */
} afe_watch;

typedef struct {
    bool is_off;             /* but for overflow */
    bool is_blind_to_growth; /* since a range clips it, so steps must be examined first */
    afe_watch *watches;      /* one for each field, and then a copy from before the present call */
    double step;             /* the size of the last one */
    double longest_step;     /* about; a much longer one is examined without waiting */
    uint64_t revision;       /* of its flow */
    int64_t steps;           /* since the last look */
    double growth;           /* the logarithm of the growth that the scheme allows since then */
    bool loaded;             /* whether there was a load since then */
    int64_t wait;            /* the steps until the last examination has been paid for */
} afe_guard;

/* Refuses a scheme that has no stable step at all. */
advfe_status afe_check_ever_stable(const afe_run *run);

/* At the start of a call: takes note of z. False if that is not finite. */
advfe_status afe_guard_begin(afe_guard *guard, afe_run *run, bool *finite);

/* Before steps in the present flow. */
advfe_status afe_guard_admit(afe_guard *guard, afe_run *run, double time, double step);

/* After them, or after a piece of one. */
void afe_guard_note(afe_guard *guard, const afe_run *run, const afe_forcing *forcing, double step,
                    int64_t count);

/* For each field, fixed nodes have moved this much in or out. */
void afe_guard_note_exchange(afe_guard *guard, const afe_run *run, const double *moved);

/* Whether it wants a look now, so many steps before z is shown to the caller. `is_fleeting` says
 * that the next step will have another flow. */
bool afe_guard_wants_look(const afe_guard *guard, const afe_run *run, int64_t steps_left,
                          bool is_fleeting);

/* Fails if z has changed since the last look as no sound run would. */
advfe_status afe_guard_look(afe_guard *guard, afe_run *run, double time);

#endif

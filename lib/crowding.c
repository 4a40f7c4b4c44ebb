#include "lib/crowding.h"

#include "lib/scalar.h"

#include <stdbool.h>

/* A thread that shares its core waits half of the time, and one with its own hardly at all. */
static const double tolerated_share = 0.25;

/* More than one time slice of the scheduler, which any passing process may take. */
static const double most_lateness = 0.005;

/* What a team can earn by running well, so that one hiccup of the machine does not cut it down. */
static const double most_credit = 0.02;

/* A failed trial costs its lateness, and some milliseconds more for which OpenMP's idle threads go
 * on spinning. The pauses grow until that is a few per cent, but threads are back in a second. */
static const double pause_growth = 4, longest_pause = 1;

int afe_crowding_allows(afe_crowding state, int wanted, double now) {
    if (state.limit == 0) {
        return wanted;
    }
    return (int)afe_min(wanted, now < state.trial ? state.limit : 2 * state.limit);
}

/* By half; to an eighth if the team was cut down already, as the crowd is then a large one. */
static afe_crowding cut_down(afe_crowding state, afe_team_run run) {
    const int size = run.size / (run.begin < state.trial ? 8 : 2);
    const double pause = fmin(pause_growth * fmax(state.pause, state.lateness), longest_pause);
    return (afe_crowding){.limit = (int)afe_max(size, 1), .trial = run.end + pause, .pause = pause};
}

afe_crowding afe_crowding_after(afe_crowding state, afe_team_run run) {
    state.lateness += run.waited - tolerated_share * (run.end - run.begin);
    if (state.lateness > most_lateness) {
        return cut_down(state, run);
    }
    if (run.begin < state.trial) { /* A small team earns no credit for the trial of a larger one. */
        state.lateness = fmax(state.lateness, 0);
    } else if (state.lateness <= -most_credit) {
        const bool passed_trial = state.limit > 0 && run.size > state.limit;
        return passed_trial ? (afe_crowding){.limit = run.size}
                            : (afe_crowding){.limit = state.limit, .lateness = -most_credit};
    }
    return state;
}

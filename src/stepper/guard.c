/* Keeps an unstable run from ending well. The guard watches the norm, which is nearly free. Inflow,
 * sources and compression raise it too, so growth alone is only the cue to examine the step. */
#include "src/space/boundary.h"
#include "src/stepper/stepper.h"

enum { PROBE_INTERVAL = 48 };

/* A step that is too long for these need not show in the norm, so it is examined beforehand. Where
 * K is not skew, outflow or expansion can lower the norm while a few nodes blow up. */
static bool is_examined_first(const advfe_stepper *stepper) {
    const afe_limit_kind kind = stepper->scheme->limited_by;
    return kind == AFE_BY_NORM_Q || kind == AFE_BY_UPWIND ||
           (kind == AFE_BY_NORM_A && !afe_setting_is_skew(stepper->operators->flow.setting));
}

bool afe_guard_is_watching(const advfe_stepper *stepper) {
    if (stepper->allow_growth || is_examined_first(stepper)) {
        return false;
    }
    return stepper->scheme->limited_by != AFE_BY_NOTHING ||
           stepper->operators->flow.setting.form != ADVFE_FORM_SYMMETRIC;
}

static advfe_status check_walls(afe_algebra *algebra) {
    if (!algebra->flow->setting.unset) {
        return ADVFE_OK;
    }
    AFE_TRY(afe_algebra_require(algebra, AFE_CROSSING));
    return afe_agree(algebra->operators,
                     afe_flow_check_crossing(algebra->flow, algebra->bound[AFE_CROSSING]));
}

advfe_status afe_guard_admit(advfe_stepper *stepper, double step) {
    AFE_TRY(afe_check_scheme(stepper));
    AFE_TRY(check_walls(&stepper->algebra));
    stepper->guard.step = step;
    if (stepper->allow_growth) {
        return ADVFE_OK;
    }
    AFE_TRY(afe_check_ever_stable(stepper));
    return is_examined_first(stepper) ? afe_check_limit(stepper, step) : ADVFE_OK;
}

/* Where only overflow is looked for, the cheaper norm will do. */
static advfe_status measure(advfe_stepper *stepper, double *norms, bool *finite) {
    AFE_TRY(afe_algebra_norm(&stepper->algebra,
                             afe_guard_is_watching(stepper) ? (afe_sum){.mass = 1}
                                                            : (afe_sum){.lumped = 1},
                             stepper->z, norms));
    *finite = true;
    for (int field = 0; field < stepper->algebra.fields; field++) {
        *finite = *finite && isfinite(norms[field]);
    }
    return ADVFE_OK;
}

static void restart(advfe_stepper *stepper, const double *norms) {
    for (int field = 0; field < stepper->algebra.fields; field++) {
        stepper->tallies[field].norm = norms[field];
        stepper->tallies[field].allowance = 0;
    }
    stepper->guard.steps = 0;
    stepper->guard.elapsed = stepper->guard.growth = 0;
}

advfe_status afe_guard_start(advfe_stepper *stepper, bool *finite) {
    double norms[ADVFE_MAX_FIELDS];
    AFE_TRY(measure(stepper, norms, finite));
    restart(stepper, norms);
    return ADVFE_OK;
}

/* The first field whose norm exceeds what the formula, the load and rounding allow, or −1. */
static int find_growth(const advfe_stepper *stepper, const double *norms, double growth,
                       double load_weight) {
    const afe_algebra *algebra = &stepper->algebra;
    const double rounding = 1e-12 + (double)stepper->guard.steps *
                                        (1e-13 + (algebra->lumped ? 0 : 8 * algebra->tolerance));
    for (int field = 0; field < algebra->fields; field++) {
        const afe_tally *tally = &stepper->tallies[field];
        if (norms[field] * exp(-growth) >
            (tally->norm + load_weight * tally->allowance) * (1 + rounding) + 1e-290) {
            return field;
        }
    }
    return -1;
}

static advfe_status refuse_growth(const advfe_stepper *stepper, const double *norms,
                                  double load_weight) {
    const int field = find_growth(stepper, norms, 0, load_weight);
    if (field < 0) {
        return ADVFE_OK;
    }
    return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                    "%s is unstable at time %g: with a step of %g the norm grew by %.3g of itself; "
                    "take a step from advfe_stepper_stable_step, or set ADVFE_OPTION_ALLOW_GROWTH",
                    stepper->scheme->name, stepper->time, stepper->step,
                    1 - stepper->tallies[field].norm / norms[field]);
}

/* The exact limit is too dear to examine, but K is skew, so only a source adds to the norm. Since
 * slow growth could hide behind that, a step without the source is tried now and then. */
static advfe_status judge_by_norm(advfe_stepper *stepper, const double *norms) {
    if (!afe_forcing_is_active(&stepper->forcing, &stepper->algebra)) {
        return refuse_growth(stepper, norms, 0);
    }
    double norm = 0, before[ADVFE_MAX_FIELDS], after[ADVFE_MAX_FIELDS];
    AFE_TRY(afe_algebra_bound(&stepper->algebra, AFE_NORM_A, &norm));
    AFE_TRY(refuse_growth(stepper, norms, 1 + stepper->step * norm / 2));
    stepper->guard.unprobed += stepper->guard.steps;
    stepper->guard.age += stepper->guard.steps;
    /* What grows fast shows early, so a new step is probed more often. */
    if (stepper->guard.unprobed < afe_min(stepper->guard.age / 8, PROBE_INTERVAL)) {
        return ADVFE_OK;
    }
    AFE_TRY(afe_probe_step(stepper, stepper->guard.step, before, after));
    restart(stepper, before);
    stepper->guard.steps = 1;
    AFE_TRY(refuse_growth(stepper, after, 0));
    stepper->guard.unprobed = 0;
    return ADVFE_OK;
}

static advfe_status judge(advfe_stepper *stepper, const double *norms) {
    const afe_guard *guard = &stepper->guard;
    if (stepper->scheme->limited_by == AFE_BY_MARGIN) {
        return judge_by_norm(stepper, norms);
    }
    if (find_growth(stepper, norms, guard->growth, 0) < 0) {
        return ADVFE_OK;
    }
    if (stepper->scheme->limited_by == AFE_BY_NOTHING) {
        /* Long implicit steps towards a steady state are sound. So the load is not held against
         * them, nor a growth that compression explains and that shows no pole to be near. */
        double rate = 0;
        AFE_TRY(afe_algebra_bound(&stepper->algebra, AFE_COMPRESSION, &rate));
        if (find_growth(stepper, norms, fmin(rate * guard->elapsed, log(2) * (double)guard->steps),
                        1) < 0) {
            return ADVFE_OK;
        }
    }
    return afe_check_limit(stepper, guard->step);
}

advfe_status afe_guard_check(advfe_stepper *stepper) {
    double norms[ADVFE_MAX_FIELDS];
    bool finite = false;
    AFE_TRY(measure(stepper, norms, &finite));
    if (!finite) {
        return AFE_FAIL(ADVFE_ERROR_UNSTABLE,
                        "the field overflowed before time %g, under %s with a step of %g; take a "
                        "step from advfe_stepper_stable_step",
                        stepper->time, stepper->scheme->name, stepper->step);
    }
    if (afe_guard_is_watching(stepper)) {
        AFE_TRY(judge(stepper, norms));
    }
    restart(stepper, norms);
    return ADVFE_OK;
}

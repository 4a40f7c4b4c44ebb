/* Flux-corrected transport: a low-order step, and then as much of the fluxes that lead from it to a
 * high-order step, the target, as keeps each value among its neighbours'.
 *
 * With the means ȳ and z̄ of their stages, the two steps are
 *
 *     M̃(y⁺ − z) = τ(load − Lȳ)    and    M̃(z⁺ − z) = τ(load − Kz̄) + (M̃ − M)u,
 *
 * where u is close to z⁺ − z. Their difference is a sum of fluxes along edges, but for the column
 * sums of K times z̄ − ȳ. That part is left out, so outflow and decay act on ȳ. */
#include "src/stepper/methods/fct/correction.h"
#include "src/stepper/methods/fct/edges.h"
#include "src/stepper/methods/stability.h"

typedef struct {
    afe_edges edges;
    afe_limiter limiter;
    bool has_workspace; /* whether the limiter has its own, on all ranks */
    double *gain;       /* M̃⁻¹ × the load */
} fct_state;

static void release(void *context) {
    fct_state *state = context;
    afe_edges_release(&state->edges);
    afe_limiter_release(&state->limiter);
    afe_free(state->gain);
    afe_free(state);
}

static advfe_status prepare(afe_run *run, fct_state **prepared) {
    fct_state *state = run->state;
    if (!state) {
        const advfe_status status =
            afe_agree_on_memory(afe_algebra_ranks(run->algebra), AFE_NEW(state, 1));
        if (status != ADVFE_OK) {
            afe_free(state);
            return status;
        }
        state->limiter.layout = &afe_algebra_space(run->algebra)->layout;
    }
    *prepared = run->state = state;
    return afe_edges_follow(&state->edges, afe_algebra_flow(run->algebra));
}

/* The work vectors, by what they hold when the limiter gets them. */
enum { CHANGE, START, LOW_MEAN, LEAD };

/* out = gain − M̃⁻¹Kx. `gain` may be NULL. */
static advfe_status find_lumped_rate(afe_algebra *algebra, double *x, const double *gain,
                                     double *out) {
    const afe_term term = {.product = -1, .constant = gain != NULL};
    return afe_algebra_recur(algebra, (afe_recurrence){{.advection = 1}, 1, &term, gain, 1}, &x,
                             &out);
}

/* Turns M̃⁻¹r into nearly M⁻¹r, by two sweeps of x ← M̃⁻¹r + x − M̃⁻¹Mx. */
static advfe_status unlump(afe_algebra *algebra, double *rate, double *spare) {
    static const afe_term sweeps[] = {{.product = -1, .current = 2},
                                      {.product = -1, .current = 1, .previous = 1}};
    return afe_algebra_recur(algebra, (afe_recurrence){{.consistent = 1}, 2, sweeps, NULL, 1},
                             &rate, &spare);
}

/* Leaves u in CHANGE and z̄ in LEAD, from Taylor's series of z. The third derivative keeps the
 * lumped mass. That is cheaper, and with M the target would be unstable where diffusion sets the
 * step. */
static advfe_status find_target(afe_run *run, double tau, const double *gain) {
    afe_algebra *algebra = run->algebra;
    double *first = run->work[CHANGE], *second = run->work[START], *third = run->work[LOW_MEAN];
    AFE_TRY(find_lumped_rate(algebra, run->z, gain, first));
    AFE_TRY(unlump(algebra, first, third));
    AFE_TRY(find_lumped_rate(algebra, first, NULL, second));
    AFE_TRY(unlump(algebra, second, third));
    AFE_TRY(find_lumped_rate(algebra, second, NULL, third));

    const double *const series[] = {run->z, first, second, third};
    const double square = tau * tau, cube = square * tau;
    afe_algebra_combine(algebra, run->work[LEAD], 4, (double[]){1, tau / 2, square / 6, cube / 24},
                        series);
    afe_algebra_combine(algebra, run->work[CHANGE], 4, (double[]){0, tau, square / 2, cube / 6},
                        series);
    return ADVFE_OK;
}

/* Heun's method with L. It leaves the old z in START and ȳ in LOW_MEAN. */
static advfe_status take_low_order_step(afe_run *run, const afe_edges *edges, double tau,
                                        const double *gain) {
    afe_algebra *algebra = run->algebra;
    const double loaded = gain != NULL;
    const afe_term heun[] = {{-tau, 1, 0, tau * loaded}, {-tau / 2, 0.5, 0.5, tau / 2 * loaded}};
    const afe_sum upwind = {.own = 1,
                            .own_matrix = {&afe_algebra_space(algebra)->layout, edges->upwind}};
    afe_algebra_update(algebra, 1, run->z, 0, run->work[START]);
    AFE_TRY(afe_algebra_recur(algebra, (afe_recurrence){upwind, 2, heun, gain, 1}, &run->z,
                              &run->work[LOW_MEAN]));
    afe_algebra_update(algebra, 0.5, run->work[START], 0.5, run->work[LOW_MEAN]);
    return ADVFE_OK;
}

static advfe_status correct(afe_run *run, fct_state *state, double tau) {
    const afe_ranks *ranks = afe_algebra_ranks(run->algebra);
    const afe_vector_shape shape = afe_algebra_shape(run->algebra);
    afe_algebra_update(run->algebra, -1, run->work[LOW_MEAN], 1, run->work[LEAD]);
    if (!state->has_workspace) {
        AFE_TRY(afe_limiter_ensure(&state->limiter, ranks));
        state->has_workspace = true;
    }
    afe_limiter limiter = state->limiter;
    limiter.mass = state->edges.mass;
    limiter.skew = state->edges.skew;
    limiter.symmetric = state->edges.symmetric;
    limiter.inverse = afe_algebra_flow(run->algebra)->masses->inverse;
    limiter.step = tau;
    for (int64_t first = 0; first < shape.length; first += shape.stride) {
        limiter.start = run->work[START] + first;
        limiter.mean = run->work[LOW_MEAN] + first;
        limiter.change = run->work[CHANGE] + first;
        limiter.lead = run->work[LEAD] + first;
        limiter.z = run->z + first;
        AFE_TRY(afe_limiter_correct(&limiter, ranks));
    }
    return ADVFE_OK;
}

static advfe_status take_step(afe_run *run, afe_step step) {
    afe_algebra *algebra = run->algebra;
    fct_state *state = NULL;
    AFE_TRY(prepare(run, &state));
    const double *gain = NULL;
    if (step.load->points > 0) {
        AFE_TRY(afe_algebra_ensure(algebra, 1, &state->gain));
        AFE_TRY(afe_algebra_divide(algebra, step.load->vectors, state->gain, 1));
        gain = state->gain;
    }
    AFE_TRY(find_target(run, step.length, gain));
    AFE_TRY(take_low_order_step(run, &state->edges, step.length, gain));
    if (step.mean) {
        afe_algebra_update(algebra, 1, run->work[LOW_MEAN], 0, step.mean);
    }
    return correct(run, state, step.length);
}

static advfe_status stable_step(afe_run *run, double *step) {
    fct_state *state = NULL;
    AFE_TRY(prepare(run, &state));
    *step = afe_step_for_norm(run, state->edges.norm);
    return ADVFE_OK;
}

static advfe_status examine(afe_run *run, double step, afe_depth depth, int64_t *cost) {
    (void)depth, (void)cost;
    fct_state *state = NULL;
    AFE_TRY(prepare(run, &state));
    return afe_is_stable(run, step, state->edges.norm)
               ? ADVFE_OK
               : afe_refuse_step(step, afe_step_for_norm(run, state->edges.norm));
}

static advfe_status integral(afe_run *run, double step, const double *z, double *values) {
    (void)step;
    afe_algebra_integrate(run->algebra, z, values);
    return ADVFE_OK;
}

const afe_method afe_fct_method = {
    .lumps_mass = true,
    .steps_fixed_nodes = true,
    .examination = AFE_EXAMINE_FIRST,
    .step = take_step,
    .stable_step = stable_step,
    .safe_step = stable_step,
    .examine = examine,
    .invariant = integral,
    .release = release,
};

#include "src/stepper/methods/fct/stages.h"

/* x = values at the fixed nodes, or zero for NULL. */
static void hold(const afe_algebra *algebra, const double *values, double *x) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const afe_setting *setting = &afe_algebra_flow(algebra)->setting;
    for (int64_t row = 0; setting->has_fixed && row < shape.rows; row++) {
        for (int64_t k = row; setting->is_fixed_row[row] && k < shape.length; k += shape.stride) {
            x[k] = values ? values[k] : 0;
        }
    }
}

/* out = gain − M̃⁻¹Kx, but `held` at the fixed nodes. Either may be NULL for zero. */
static advfe_status find_lumped_rate(afe_algebra *algebra, double *x, const double *gain,
                                     const double *held, double *out) {
    const afe_term term = {.product = -1, .constant = gain != NULL};
    AFE_TRY(afe_algebra_recur(algebra, (afe_recurrence){{.advection = 1}, 1, &term, gain, 1}, &x,
                              &out));
    hold(algebra, held, x); /* They have traded places. */
    return ADVFE_OK;
}

/* Turns M̃⁻¹r into nearly M⁻¹r, by two sweeps of x ← M̃⁻¹r + x − M̃⁻¹Mx. Without fixed nodes they
 * share one pass over M. */
static advfe_status unlump(afe_algebra *algebra, const double *held, double *rate, double *spare) {
    enum { SWEEPS = 2 };
    static const afe_term sweeps[SWEEPS] = {{.product = -1, .current = 2},
                                            {.product = -1, .current = 1, .previous = 1}};
    const int together = afe_algebra_flow(algebra)->setting.has_fixed ? 1 : SWEEPS;
    for (int done = 0; done < SWEEPS; done += together) {
        const afe_recurrence pass = {{.consistent = 1}, together, sweeps + done, NULL, 1};
        AFE_TRY(afe_algebra_recur(algebra, pass, &rate, &spare));
        hold(algebra, held, rate);
    }
    return ADVFE_OK;
}

/* Taylor's series of z. The third derivative keeps the lumped mass. That is cheaper, and with M the
 * target would be unstable where diffusion sets the step. */
advfe_status afe_fct_find_target(afe_run *run, afe_step step, const double *gain) {
    afe_algebra *algebra = run->algebra;
    const double tau = step.length, square = tau * tau, cube = square * tau;
    double *first = run->work[AFE_FCT_CHANGE], *second = run->work[AFE_FCT_START];
    double *third = run->work[AFE_FCT_LOW_MEAN], *slope = run->work[AFE_FCT_HIGH_MEAN];
    if (step.fixed_values) {
        afe_algebra_combine(algebra, slope, 2, (double[]){1, -1},
                            (const double *[]){step.fixed_values, run->z});
        afe_algebra_update(algebra, 0, slope, 1 / tau, slope);
    }
    AFE_TRY(find_lumped_rate(algebra, run->z, gain, slope, first));
    AFE_TRY(unlump(algebra, slope, first, third));
    AFE_TRY(find_lumped_rate(algebra, first, NULL, NULL, second));
    AFE_TRY(unlump(algebra, NULL, second, third));
    AFE_TRY(find_lumped_rate(algebra, second, NULL, NULL, third));

    const double *const series[] = {run->z, first, second, third};
    afe_algebra_combine(algebra, run->work[AFE_FCT_HIGH_MEAN], 4,
                        (double[]){1, tau / 2, square / 6, cube / 24}, series);
    afe_algebra_combine(algebra, run->work[AFE_FCT_CHANGE], 4,
                        (double[]){0, tau, square / 2, cube / 6}, series);
    return ADVFE_OK;
}

/* Sets the fixed nodes of x to their new values, and writes by how much each fell. */
static void hold_and_note(const afe_algebra *algebra, afe_step step, double *x, double *fall) {
    afe_algebra_update(algebra, 1, x, 0, fall);
    hold(algebra, step.fixed_values, x);
    afe_algebra_update(algebra, -1, x, 1, fall);
}

/* Heun's method. It leaves its first stage in the place of ȳ, and fixed nodes where their own
 * equations put them. */
static advfe_status take_heun_step(afe_run *run, const afe_edges *edges, afe_step step,
                                   const double *gain, double *spare) {
    afe_algebra *algebra = run->algebra;
    const double tau = step.length, loaded = gain != NULL;
    const afe_term terms[] = {{-tau, 1, 0, tau * loaded}, {-tau / 2, 0.5, 0.5, tau / 2 * loaded}};
    const afe_sum upwind = {.own = 1,
                            .own_matrix = {&afe_algebra_space(algebra)->layout, edges->upwind}};
    double **z = &run->z, **other = &run->work[AFE_FCT_LOW_MEAN];
    if (!step.fixed_values) {
        return afe_algebra_recur(algebra, (afe_recurrence){upwind, 2, terms, gain, 1}, z, other);
    }
    AFE_TRY(afe_algebra_recur(algebra, (afe_recurrence){upwind, 1, terms, gain, 1}, z, other));
    hold_and_note(algebra, step, *z, spare);
    AFE_TRY(afe_algebra_recur(algebra, (afe_recurrence){upwind, 1, terms + 1, gain, 1}, z, other));
    afe_algebra_update(algebra, 0.5, spare, 1, *z); /* The result has half of the first stage. */
    return ADVFE_OK;
}

/* The step keeps the mass in the mean M̃. Adding τ(m'/m⁺)(ȳ − (z + y⁺)/2) makes it keep that in the
 * masses of its ends. Within the stable step the result is still a convex combination. */
static void follow_masses(afe_run *run, const double *growth, double tau) {
    const afe_vector_shape shape = afe_algebra_shape(run->algebra);
    const double *start = run->work[AFE_FCT_START], *mean = run->work[AFE_FCT_LOW_MEAN];
    for (int64_t row = 0; row < shape.rows; row++) {
        const double new_share = tau * growth[row] / (1 + tau * growth[row] / 2);
        for (int64_t k = row; k < shape.length; k += shape.stride) {
            run->z[k] += new_share * (mean[k] - (start[k] + run->z[k]) / 2);
        }
    }
}

advfe_status afe_fct_take_low_order_step(afe_run *run, const afe_edges *edges, afe_step step,
                                         const double *gain, double *surplus) {
    afe_algebra *algebra = run->algebra;
    afe_algebra_update(algebra, 1, run->z, 0, run->work[AFE_FCT_START]);
    AFE_TRY(take_heun_step(run, edges, step, gain, surplus));
    afe_algebra_update(algebra, 0.5, run->work[AFE_FCT_START], 0.5, run->work[AFE_FCT_LOW_MEAN]);
    if (afe_algebra_flow(algebra)->mass_rate) {
        follow_masses(run, edges->growth, step.length);
    }
    if (step.fixed_values) {
        hold_and_note(algebra, step, run->z, surplus);
    }
    return ADVFE_OK;
}

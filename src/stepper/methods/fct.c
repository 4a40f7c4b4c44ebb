/* Flux-corrected transport: a low-order step, and then as much of the fluxes towards the Galerkin
 * scheme as keeps each value among its neighbours'. */
#include "lib/kernels/kernels.h"
#include "src/operators/matrices.h"
#include "src/stepper/methods/stability.h"

/* The low-order scheme of one flow. */
typedef struct {
    uint64_t revision;
    double *diffusion; /* d_ij = max(k_ij, 0, k_ji) */
    double *upwind;    /* K plus the graph Laplacian of d: no entry off its diagonal is positive */
    double *fluxes;    /* workspace */
    double norm;       /* max l_ii / m̃_i of that matrix */
} low_order;

static void release(void *state) {
    low_order *low = state;
    afe_free(low->diffusion);
    afe_free(low->upwind);
    afe_free(low->fluxes);
    afe_free(low);
}

typedef struct {
    const afe_layout *layout;
    const double *skew, *symmetric, *inverse;
    low_order *low;
    _Atomic double norm;
} upwinding;

static void upwind_task(afe_team team, void *context) {
    upwinding *job = context;
    const afe_layout *layout = job->layout;
    const afe_range slices = afe_share(team, layout->slice_count);
    double *upwind = job->low->upwind, norm = 0;
    for (int64_t slice = slices.begin; slice < slices.end; slice++) {
        const int64_t end = afe_layout_begin(layout, slice + 1);
        double total[AFE_LANES] = {0};
        for (int64_t slot = afe_layout_begin(layout, slice); slot < end; slot += AFE_LANES) {
            for (int lane = 0; lane < AFE_LANES; lane++) {
                const double skew = job->skew[slot + lane];
                const double symmetric = job->symmetric ? job->symmetric[slot + lane] : 0;
                const double larger = symmetric + fabs(skew);
                const double diffusion = larger > 0 ? larger : 0;
                job->low->diffusion[slot + lane] = diffusion;
                upwind[slot + lane] = (symmetric + skew) - diffusion;
                total[lane] += diffusion;
            }
        }
        /* The diagonal was treated like any entry; adding the row's total undoes that too. */
        const int64_t last = afe_min((slice + 1) * AFE_LANES, layout->graph.size);
        for (int32_t row = (int32_t)slice * AFE_LANES; row < last; row++) {
            double *diagonal = &upwind[afe_layout_find(layout, row, row)];
            *diagonal += total[row % AFE_LANES];
            norm = fmax(norm, *diagonal * job->inverse[row]);
        }
    }
    afe_raise(&job->norm, norm);
}

static advfe_status prepare(afe_run *run, const low_order **prepared) {
    afe_flow *flow = afe_algebra_flow(run->algebra);
    const afe_layout *layout = &flow->domain->space.layout;
    low_order *low = run->state;
    if (!AFE_ENSURE(low, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    *prepared = run->state = low;
    if (low->revision == flow->revision) {
        return ADVFE_OK;
    }
    if (!AFE_ENSURE(low->diffusion, layout->value_count) ||
        !AFE_ENSURE(low->upwind, layout->value_count) ||
        !AFE_ENSURE(low->fluxes, layout->value_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    upwinding job = {.layout = layout, .inverse = flow->masses->inverse, .low = low};
    AFE_TRY(afe_flow_matrix(flow, AFE_MATRIX_SKEW, &job.skew));
    if (!afe_flow_is_skew(flow)) {
        AFE_TRY(afe_flow_matrix(flow, AFE_MATRIX_SYMMETRIC, &job.symmetric));
    }
    afe_parallel(layout->value_count, upwind_task, &job);
    low->norm = job.norm;
    low->revision = flow->revision;
    return ADVFE_OK;
}

/* A slice can take its fluxes once all within reach are measured; they are then still in cache. */
static void limiter_task(afe_team team, void *context) {
    enum { BLOCK = 32 };
    const afe_limiter *limiter = context;
    const afe_layout *layout = limiter->layout;
    const afe_range own = afe_share(team, layout->slice_count);
    const int64_t inner = afe_min(own.begin + layout->reach, own.end);
    int64_t applied = inner;
    for (int64_t front = own.begin; front < own.end; front += BLOCK) {
        const int64_t measured = afe_min(front + BLOCK, own.end);
        const int64_t ready = afe_max(applied, measured - layout->reach);
        layout->kernels->measure_fluxes(limiter, (afe_range){front, measured});
        layout->kernels->apply_fluxes(limiter, (afe_range){applied, ready});
        applied = ready;
    }
    afe_barrier(team);
    layout->kernels->apply_fluxes(limiter, (afe_range){own.begin, inner});
    layout->kernels->apply_fluxes(limiter, (afe_range){applied, own.end});
}

/* Heun's method with the low-order matrix. `gain` is M̃⁻¹ × the load, or NULL. */
static advfe_status take_low_order_step(afe_run *run, const low_order *low, afe_step step,
                                        const double *gain) {
    afe_algebra *algebra = run->algebra;
    const double tau = step.length, loaded = gain != NULL;
    const afe_term heun[] = {{-tau, 1, 0, tau * loaded}, {-tau / 2, 0.5, 0.5, tau / 2 * loaded}};
    const afe_sum upwind = {.own = 1,
                            .own_matrix = {&afe_algebra_space(algebra)->layout, low->upwind}};
    if (step.mean) {
        afe_algebra_update(algebra, 0.5, run->z, 0, step.mean);
    }
    AFE_TRY(afe_algebra_recur(algebra, (afe_recurrence){upwind, 2, heun, gain, 1}, &run->z,
                              &run->work[0]));
    if (step.mean) {
        afe_algebra_update(algebra, 0.5, run->work[0], 1, step.mean);
    }
    return ADVFE_OK;
}

/* Leaves z' = M⁻¹(load − Kz) in the second work vector, from a few sweeps with M̃. */
static advfe_status find_rate(afe_run *run, const double *gain) {
    enum { SWEEPS = 5 };
    afe_term sweeps[SWEEPS];
    for (int k = 0; k < SWEEPS; k++) {
        sweeps[k] = (afe_term){.product = -1, .current = 1, .constant = 1};
    }
    const afe_term first = {.product = -1, .constant = gain != NULL};
    double *lumped_rate = run->z, *spare = run->work[0];
    AFE_TRY(afe_algebra_recur(run->algebra, (afe_recurrence){{.advection = 1}, 1, &first, gain, 1},
                              &lumped_rate, &spare));
    afe_algebra_update(run->algebra, 1, lumped_rate, 0, run->work[1]);
    return afe_algebra_recur(run->algebra,
                             (afe_recurrence){{.consistent = 1}, SWEEPS, sweeps, lumped_rate, 1},
                             &run->work[1], &run->work[2]);
}

static advfe_status take_step(afe_run *run, afe_step step) {
    afe_algebra *algebra = run->algebra;
    const low_order *low = NULL;
    AFE_TRY(prepare(run, &low));
    double *gain = step.load->points > 0 ? run->work[3] : NULL;
    if (gain) {
        AFE_TRY(afe_algebra_divide(algebra, step.load->vectors, gain, 1));
    }
    AFE_TRY(take_low_order_step(run, low, step, gain));
    AFE_TRY(find_rate(run, gain));
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const afe_masses *masses = afe_algebra_flow(algebra)->masses;
    for (int64_t first = 0; first < shape.length; first += shape.stride) {
        afe_limiter limiter = {.layout = &afe_algebra_space(algebra)->layout,
                               .mass = masses->consistent,
                               .diffusion = low->diffusion,
                               .lumped = masses->lumped,
                               .inverse = masses->inverse,
                               .step = step.length,
                               .rate = run->work[1] + first,
                               .z = run->z + first,
                               .fluxes = low->fluxes,
                               .gain = run->work[2],
                               .loss = run->work[3]};
        afe_parallel(4 * limiter.layout->value_count, limiter_task, &limiter);
    }
    return ADVFE_OK;
}

static advfe_status check_domain(const afe_domain *domain) {
    if (domain->ranks.backend->has_whole_rows) {
        return ADVFE_OK;
    }
    return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED, "fct is not offered on a distributed mesh; "
                                             "crank_nicolson and the other linear schemes are");
}

static advfe_status stable_step(afe_run *run, double *step) {
    const low_order *low = NULL;
    AFE_TRY(prepare(run, &low));
    *step = afe_step_for_norm(run, low->norm);
    return ADVFE_OK;
}

static advfe_status examine(afe_run *run, double step, afe_depth depth, int64_t *cost) {
    (void)depth, (void)cost;
    const low_order *low = NULL;
    AFE_TRY(prepare(run, &low));
    return afe_is_stable(run, step, low->norm)
               ? ADVFE_OK
               : afe_refuse_step(step, afe_step_for_norm(run, low->norm));
}

static advfe_status integral(afe_run *run, double step, const double *z, double *values) {
    (void)step;
    afe_algebra_integrate(run->algebra, z, values);
    return ADVFE_OK;
}

const afe_method afe_fct_method = {
    .lumps_mass = true,
    .examination = AFE_EXAMINE_FIRST,
    .check_domain = check_domain,
    .step = take_step,
    .stable_step = stable_step,
    .safe_step = stable_step,
    .examine = examine,
    .invariant = integral,
    .release = release,
};

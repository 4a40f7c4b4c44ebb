#include "src/operators/bounds.h"

#include "src/operators/matrices.h"

/* Bounds are raised by this, to cover their own rounding. */
static const double rounding = 1 + 1e-12;

/* A bound is Gershgorin's on M̃⁻¹ times a sum of matrices, or else the largest over the cells. */
static const struct {
    double weights[AFE_MATRICES];
    bool by_cells, lumped;
    afe_integrand_kind integrand;
} recipes[AFE_BOUNDS] = {
    [AFE_BOUND_RADIUS_K] = {.weights = {[AFE_MATRIX_K] = 1}},
    [AFE_BOUND_RADIUS_G] = {.weights = {[AFE_MATRIX_G] = 1}},
    [AFE_BOUND_RADIUS_KT] = {.weights = {[AFE_MATRIX_K] = -1, [AFE_MATRIX_SYMMETRIC] = 2}},
    [AFE_BOUND_RADIUS_Y] = {.weights = {[AFE_MATRIX_SYMMETRIC] = 1}},
    [AFE_BOUND_RADIUS_E] = {.weights = {[AFE_MATRIX_DISSIPATION] = 1}},
    [AFE_BOUND_RADIUS_ADVECTION] = {.weights = {[AFE_MATRIX_K] = 1, [AFE_MATRIX_DISSIPATION] = -1}},
    [AFE_BOUND_RADIUS_CORRECTION] =
        {.weights = {[AFE_MATRIX_SKEW] = 1, [AFE_MATRIX_GIVEN_SKEW] = -1}},
    [AFE_BOUND_COMPRESSION] = {.weights = {[AFE_MATRIX_SYMMETRIC] = 1, [AFE_MATRIX_LOSS] = -1}},
    [AFE_BOUND_CELLS_S] = {.by_cells = true, .integrand = AFE_INTEGRAND_ADVECTION},
    [AFE_BOUND_CELLS_S_LUMPED] = {.by_cells = true,
                                  .lumped = true,
                                  .integrand = AFE_INTEGRAND_ADVECTION},
    [AFE_BOUND_CELLS_G] = {.by_cells = true, .integrand = AFE_INTEGRAND_QUADRATIC},
    [AFE_BOUND_CELLS_G_LUMPED] = {.by_cells = true,
                                  .lumped = true,
                                  .integrand = AFE_INTEGRAND_QUADRATIC},
};

/* The ranks' parts of a row are added first: the fluxes through a cut cancel, and would otherwise
 * count as compression. */
static advfe_status bound_rows(afe_flow *flow, const double *weights, double *bound) {
    afe_blend blend = {0};
    for (afe_matrix_name name = 0; name < AFE_MATRICES; name++) {
        if (weights[name] != 0) {
            AFE_TRY(afe_flow_matrix(flow, name, &blend.values[blend.count]));
            blend.weights[blend.count++] = weights[name];
        }
    }
    const afe_ranks *ranks = &flow->domain->ranks;
    return ranks->backend->row_bound(ranks->context, &flow->domain->space.layout, &blend,
                                     flow->masses->inverse, bound);
}

static double bound_cells(const afe_flow *flow, afe_integrand_kind kind, bool lumped) {
    if (flow->mass_rate) { /* The masses are a mean, and not those of the cells at one time. */
        return INFINITY;
    }
    afe_integrand integrand = afe_flow_integrand(flow, kind);
    integrand.direct = 0.5;
    integrand.transposed = -0.5;
    return afe_largest(&flow->domain->ranks,
                       afe_bound_by_cells(&flow->domain->space, integrand, lumped));
}

static advfe_status make_bound(afe_flow *flow, int name) {
    double bound = 0;
    if (recipes[name].by_cells) {
        /* It is only ever taken if it is below a bound from the rows, so it may overflow. */
        bound = bound_cells(flow, recipes[name].integrand, recipes[name].lumped);
    } else {
        AFE_TRY(bound_rows(flow, recipes[name].weights, &bound));
        if (!isfinite(bound)) {
            return AFE_FAIL(
                ADVFE_ERROR_ARGUMENT,
                "the velocity is so large, or the diffusion, for the size of the cells, that its "
                "matrices overflow; use other units");
        }
    }
    flow->bounds[name].value = bound * rounding;
    return ADVFE_OK;
}

advfe_status afe_flow_bound(afe_flow *flow, afe_bound_name name, double *bound) {
    AFE_TRY(afe_flow_ensure(flow, &flow->bounds[name].made, make_bound, (int)name));
    *bound = flow->bounds[name].value;
    return ADVFE_OK;
}

#include "src/operators/flow.h"

#include "lib/sparse/matrix.h"
#include "src/operators/operators.h"
#include "src/space/assembly.h"

#include <string.h>

/* K = direct × C + transposed × Cᵀ + out × B⁺ + in × B⁻. */
static const struct {
    double direct, transposed, out, in;
} forms[] = {
    [ADVFE_FORM_SYMMETRIC] = {0.5, -0.5, 0.5, 0.5},
    [ADVFE_FORM_CONSERVATIVE] = {0, -1, 1, 0},
    [ADVFE_FORM_CONVECTIVE] = {1, 0, 0, 1},
};

/* Bounds are raised by this, to cover their own rounding. */
static const double rounding = 1 + 1e-12;

void afe_flow_init(afe_flow *flow, const afe_space *space, afe_setting setting) {
    *flow = (afe_flow){.space = space, .setting = setting, .revision = 1};
}

void afe_flow_release(afe_flow *flow) {
    for (int item = 0; item <= AFE_UPWIND; item++) {
        afe_free(flow->matrix[item]);
    }
    afe_free(flow->buffers[0]);
    afe_free(flow->buffers[1]);
    afe_free(flow->diffusion);
    afe_boundary_release(&flow->blocks);
    afe_free(flow->chosen);
    afe_free(flow->outflow);
}

advfe_status afe_flow_reserve(afe_flow *flow, bool by_cell, double **values) {
    const int64_t count = by_cell ? flow->space->cell_count : flow->space->point_count;
    if (!AFE_ENSURE(flow->buffers[by_cell], count * flow->space->dimension)) {
        return ADVFE_ERROR_MEMORY;
    }
    *values = flow->buffers[by_cell];
    return ADVFE_OK;
}

void afe_flow_adopt(afe_flow *flow, bool by_cell) {
    flow->velocity = (afe_velocity){by_cell ? AFE_VELOCITY_BY_CELL : AFE_VELOCITY_BY_POINT,
                                    flow->buffers[by_cell]};
    afe_flow_touch(flow);
}

void afe_flow_touch(afe_flow *flow) {
    flow->revision++;
    memset(flow->ready, 0, sizeof flow->ready);
}

static advfe_status require(afe_flow *flow, afe_flow_item item);

static advfe_status make_advection(afe_flow *flow, bool transposed, double *values) {
    const advfe_form form = flow->setting.form;
    const double weights[] = {forms[form].direct, forms[form].transposed};
    AFE_TRY(require(flow, AFE_FACETS));
    afe_assemble(flow->space,
                 (afe_integrand){.kind = AFE_INTEGRAND_ADVECTION,
                                 .velocity = flow->velocity,
                                 .direct = weights[transposed],
                                 .transposed = weights[!transposed]},
                 values);
    afe_boundary_add(flow->space, &flow->blocks, forms[form].out, forms[form].in, values);
    return ADVFE_OK;
}

static advfe_status make_upwind(afe_flow *flow) {
    const afe_space *space = flow->space;
    AFE_TRY(require(flow, AFE_ADVECTION));
    AFE_TRY(require(flow, AFE_TRANSPOSED));
    if (!AFE_ENSURE(flow->diffusion, space->layout.value_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    flow->bound[AFE_UPWIND] =
        afe_matrix_upwind(&space->layout, flow->matrix[AFE_ADVECTION], flow->matrix[AFE_TRANSPOSED],
                          space->inverse, flow->diffusion, flow->matrix[AFE_UPWIND]);
    return ADVFE_OK;
}

static advfe_status make_matrix(afe_flow *flow, afe_flow_item item) {
    const int64_t count = flow->space->layout.value_count;
    if (!AFE_ENSURE(flow->matrix[item], count)) {
        return ADVFE_ERROR_MEMORY;
    }
    double *values = flow->matrix[item];
    switch (item) {
    case AFE_QUADRATIC:
        afe_assemble(flow->space,
                     (afe_integrand){.kind = AFE_INTEGRAND_QUADRATIC, .velocity = flow->velocity},
                     values);
        return ADVFE_OK;
    case AFE_OPEN:
        AFE_TRY(require(flow, AFE_FACETS));
        memset(values, 0, (size_t)count * sizeof *values);
        afe_boundary_add(flow->space, &flow->blocks, 0.5, 0.5, values);
        return ADVFE_OK;
    case AFE_UPWIND:
        return make_upwind(flow);
    default:
        return make_advection(flow, item == AFE_TRANSPOSED, values);
    }
}

/* Gershgorin's bound on M̃⁻¹ times a weighted sum of the flow's matrices. The ranks' parts of a row
 * are added first: the fluxes through a cut cancel, and would otherwise count as compression. */
static advfe_status row_bound(afe_flow *flow, const double weights[AFE_UPWIND], double *bound) {
    const afe_ranks *ranks = flow->space->ranks;
    afe_blend blend = {0};
    for (afe_flow_item item = AFE_ADVECTION; item < AFE_UPWIND; item++) {
        if (weights[item] != 0) {
            const advfe_status status = require(flow, item);
            AFE_TRY(ranks ? ranks->agree(ranks->context, status) : status);
            blend.weights[blend.count] = weights[item];
            blend.values[blend.count++] = flow->matrix[item];
        }
    }
    if (ranks) {
        AFE_TRY(ranks->row_bound(ranks->context, &blend, bound));
    } else {
        *bound = afe_matrix_row_bound(&flow->space->layout, &blend, flow->space->inverse);
    }
    *bound *= rounding;
    return ADVFE_OK;
}

/* ‖A‖² is at most the product of the largest row sums of A and of its adjoint. */
static advfe_status bound_rows(afe_flow *flow, double *bound) {
    AFE_TRY(row_bound(flow, (double[AFE_UPWIND]){[AFE_ADVECTION] = 1}, bound));
    if (!afe_setting_is_skew(flow->setting)) {
        double adjoint = 0;
        AFE_TRY(row_bound(flow, (double[AFE_UPWIND]){[AFE_TRANSPOSED] = 1}, &adjoint));
        *bound = sqrt(*bound) * sqrt(adjoint);
    }
    return ADVFE_OK;
}

/* The symmetric part of K, less `open` times the part that only carries the field out. */
static advfe_status bound_symmetric_part(afe_flow *flow, double open, double *bound) {
    return row_bound(
        flow,
        (double[AFE_UPWIND]){[AFE_ADVECTION] = 0.5, [AFE_TRANSPOSED] = 0.5, [AFE_OPEN] = -open},
        bound);
}

static advfe_status bound_advection(afe_flow *flow, bool lumped, double *bound) {
    const double spread = lumped ? 1 : afe_mass_spread(flow->space);
    double symmetric = 0;
    AFE_TRY(require(flow, AFE_ROW_SUMS));
    if (!afe_setting_is_skew(flow->setting)) {
        AFE_TRY(bound_symmetric_part(flow, 0, &symmetric));
    }
    const double skew = afe_bound_by_cells(flow->space,
                                           (afe_integrand){.kind = AFE_INTEGRAND_ADVECTION,
                                                           .velocity = flow->velocity,
                                                           .direct = 0.5,
                                                           .transposed = -0.5},
                                           lumped);
    *bound = fmin(spread * flow->bound[AFE_ROW_SUMS], skew * rounding + spread * symmetric);
    return ADVFE_OK;
}

static advfe_status bound_quadratic(afe_flow *flow, bool lumped, double *bound) {
    AFE_TRY(row_bound(
        flow, (double[AFE_UPWIND]){[AFE_QUADRATIC] = lumped ? 1 : afe_mass_spread(flow->space)},
        bound));
    *bound =
        fmin(*bound, rounding * afe_bound_by_cells(flow->space,
                                                   (afe_integrand){.kind = AFE_INTEGRAND_QUADRATIC,
                                                                   .velocity = flow->velocity},
                                                   lumped));
    return ADVFE_OK;
}

static advfe_status choose_facets(afe_flow *flow, int kind) {
    if (!AFE_ENSURE(flow->chosen, flow->space->facet_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int64_t facet = 0; facet < flow->space->facet_count; facet++) {
        flow->chosen[facet] = flow->setting.kinds[facet] == kind;
    }
    return ADVFE_OK;
}

static advfe_status integrate_facets(afe_flow *flow) {
    const afe_space *space = flow->space;
    if (!flow->setting.open) {
        flow->blocks.count = 0;
        return ADVFE_OK;
    }
    if (!AFE_ENSURE(flow->outflow, space->layout.stride)) {
        return ADVFE_ERROR_MEMORY;
    }
    AFE_TRY(choose_facets(flow, AFE_FACET_OPEN));
    AFE_TRY(afe_boundary_integrate(space, (afe_integrand){.velocity = flow->velocity}, flow->chosen,
                                   &flow->blocks));
    afe_boundary_row_sums(space, &flow->blocks, flow->outflow, NULL);
    return ADVFE_OK;
}

static advfe_status find_crossing(afe_flow *flow) {
    const afe_integrand integrand = {.velocity = flow->velocity};
    AFE_TRY(choose_facets(flow, AFE_FACET_UNSET));
    flow->bound[AFE_CROSSING] = afe_largest_speed(flow->space, integrand);
    flow->crossing = afe_boundary_find_crossing(flow->space, integrand, flow->chosen);
    return ADVFE_OK;
}

advfe_status afe_flow_check_crossing(const afe_flow *flow, double speed) {
    if (flow->crossing.speed <= speed / 10) {
        return ADVFE_OK;
    }
    const afe_facet_description wall = afe_boundary_describe(flow->space, flow->crossing.facet);
    return AFE_FAIL(
        ADVFE_ERROR_ARGUMENT,
        "the velocity crosses a wall at (%g, %g, %g), on the boundary of cell %d (%s), with a "
        "normal speed of %.3g against a largest speed of %.3g; call advfe_operators_set_boundary "
        "with ADVFE_BOUNDARY_OPEN, or with ADVFE_BOUNDARY_WALL if it is meant to reflect",
        wall.centre[0], wall.centre[1], wall.centre[2], wall.cell, wall.label, flow->crossing.speed,
        speed);
}

static advfe_status make(afe_flow *flow, afe_flow_item item) {
    double *bound = &flow->bound[item];
    switch (item) {
    case AFE_FACETS:
        return integrate_facets(flow);
    case AFE_CROSSING:
        return find_crossing(flow);
    case AFE_ROW_SUMS:
        return bound_rows(flow, bound);
    case AFE_COMPRESSION:
        return bound_symmetric_part(flow, flow->setting.open, bound);
    case AFE_NORM_A:
    case AFE_NORM_A_LUMPED:
        return bound_advection(flow, item == AFE_NORM_A_LUMPED, bound);
    case AFE_NORM_Q:
    case AFE_NORM_Q_LUMPED:
        return bound_quadratic(flow, item == AFE_NORM_Q_LUMPED, bound);
    default:
        return make_matrix(flow, item);
    }
}

static advfe_status require(afe_flow *flow, afe_flow_item item) {
    if (!flow->ready[item]) {
        AFE_TRY(make(flow, item));
        const afe_ranks *ranks = flow->space->ranks;
        if (ranks && item >= AFE_ROW_SUMS) { /* Made together, so ready on all ranks or on none. */
            ranks->reduce(ranks->context, AFE_MAXIMUM, 1, &flow->bound[item]);
        }
        if (!isfinite(flow->bound[item])) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                            "the velocity is so large, for the size of the cells, that its "
                            "matrices overflow; use other units");
        }
        flow->ready[item] = true;
    }
    return ADVFE_OK;
}

advfe_status afe_flow_require(afe_flow *flow, afe_flow_item item) {
    afe_lock_take(&flow->lock);
    const advfe_status status = require(flow, item);
    afe_lock_give_back(&flow->lock);
    return status;
}

#include "src/operators/matrices.h"

#include "src/operators/openings.h"

#include <string.h>

static advfe_status add_openings(afe_flow *flow, double *values) {
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(flow, &openings));
    afe_openings_add(openings, flow->setting.form->out, flow->setting.form->in, values);
    return ADVFE_OK;
}

/* The symmetric terms, beside the form's own compression. K, Y and the answer to whether K is skew
 * all come from this list, so they cannot disagree. */
static const struct {
    bool (*is_present)(const afe_flow *flow);
    advfe_status (*add)(afe_flow *flow, double *values);
} terms[] = {
    {afe_flow_is_open, add_openings},
};

enum { TERMS = sizeof terms / sizeof *terms };

bool afe_flow_is_skew(const afe_flow *flow) {
    for (int term = 0; term < TERMS; term++) {
        if (terms[term].is_present(flow)) {
            return false;
        }
    }
    return flow->setting.form->compression == 0;
}

static advfe_status add_terms(afe_flow *flow, double *values) {
    for (int term = 0; term < TERMS; term++) {
        if (terms[term].is_present(flow)) {
            AFE_TRY(terms[term].add(flow, values));
        }
    }
    return ADVFE_OK;
}

/* values = skew × (C − Cᵀ)/2 + symmetric × (C + Cᵀ)/2. */
static void assemble_advection(const afe_flow *flow, double skew, double symmetric,
                               double *values) {
    const afe_space *space = &flow->domain->space;
    if (skew == 0 && symmetric == 0) {
        memset(values, 0, (size_t)space->layout.value_count * sizeof *values);
        return;
    }
    afe_integrand integrand = afe_flow_integrand(flow, AFE_INTEGRAND_ADVECTION);
    integrand.direct = (symmetric + skew) / 2;
    integrand.transposed = (symmetric - skew) / 2;
    afe_assemble(space, integrand, values);
}

static advfe_status fill_k(afe_flow *flow, double *values) {
    assemble_advection(flow, 1, flow->setting.form->compression, values);
    return add_terms(flow, values);
}

static advfe_status fill_skew(afe_flow *flow, double *values) {
    assemble_advection(flow, 1, 0, values);
    return ADVFE_OK;
}

static advfe_status fill_symmetric(afe_flow *flow, double *values) {
    assemble_advection(flow, 0, flow->setting.form->compression, values);
    return add_terms(flow, values);
}

static advfe_status fill_outflow(afe_flow *flow, double *values) {
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(flow, &openings));
    assemble_advection(flow, 0, 0, values);
    afe_openings_add(openings, 0.5, 0.5, values);
    return ADVFE_OK;
}

static advfe_status fill_g(afe_flow *flow, double *values) {
    afe_assemble(&flow->domain->space, afe_flow_integrand(flow, AFE_INTEGRAND_QUADRATIC), values);
    return ADVFE_OK;
}

static advfe_status (*const fillers[AFE_MATRICES])(afe_flow *flow, double *values) = {
    [AFE_MATRIX_K] = fill_k,
    [AFE_MATRIX_SKEW] = fill_skew,
    [AFE_MATRIX_SYMMETRIC] = fill_symmetric,
    [AFE_MATRIX_OUTFLOW] = fill_outflow,
    [AFE_MATRIX_G] = fill_g,
};

static advfe_status make_matrix(afe_flow *flow, int name) {
    double **values = &flow->matrices[name].values;
    AFE_TRY(afe_agree_on_memory(&flow->domain->ranks,
                                AFE_ENSURE(*values, flow->domain->space.layout.value_count)));
    return fillers[name](flow, *values);
}

advfe_status afe_flow_matrix(afe_flow *flow, afe_matrix_name name, const double **values) {
    if (name == AFE_MATRIX_SKEW && afe_flow_is_skew(flow)) {
        name = AFE_MATRIX_K;
    }
    AFE_TRY(afe_flow_ensure(flow, &flow->matrices[name].made, make_matrix, (int)name));
    *values = flow->matrices[name].values;
    return ADVFE_OK;
}

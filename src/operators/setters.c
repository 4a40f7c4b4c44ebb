/* What the caller sets on an operators handle: the velocity, the form and the boundaries. */
#include "src/operators/arguments.h"
#include "src/operators/operators.h"
#include "src/operators/velocity.h"

advfe_status advfe_operators_set_velocity(advfe_operators *operators,
                                          const double *nodal_velocity) {
    AFE_REQUIRE(operators);
    return afe_flow_set_velocity(&operators->flow, &afe_nodal_velocity, "nodal_velocity",
                                 nodal_velocity);
}

advfe_status advfe_operators_set_cell_velocity(advfe_operators *operators,
                                               const double *cell_velocity) {
    AFE_REQUIRE(operators);
    return afe_flow_set_velocity(&operators->flow, &afe_cell_velocity, "cell_velocity",
                                 cell_velocity);
}

advfe_status advfe_operators_set_stream_function(advfe_operators *operators,
                                                 const double *nodal_values) {
    AFE_REQUIRE(operators);
    return afe_flow_set_velocity(&operators->flow, &afe_stream_function, "nodal_values",
                                 nodal_values);
}

advfe_status advfe_operators_set_facet_fluxes(advfe_operators *operators, const double *fluxes) {
    AFE_REQUIRE(operators);
    return afe_flow_set_velocity(&operators->flow, &afe_facet_fluxes, "fluxes", fluxes);
}

advfe_status advfe_operators_set_form(advfe_operators *operators, advfe_form form) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_same_enum(afe_ranks_of(operators), "form", (int)form, AFE_FORMS));
    operators->flow.setting.form = &afe_forms[form];
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

static bool is_chosen(const advfe_operators *operators, int64_t facet, int label) {
    return !operators->is_cut[facet] &&
           afe_space_facet_has_label(afe_space_of(operators), facet, label);
}

/* Counts, over all ranks, the facets at each row that will be fixed after a change of kind. */
static advfe_status count_fixed_facets(const advfe_operators *operators, int label, bool fixes,
                                       afe_setting *changed) {
    const afe_space *space = afe_space_of(operators);
    const afe_ranks *ranks = afe_ranks_of(operators);
    double *counts = NULL;
    const bool allocated =
        AFE_NEW(counts, space->layout.stride) && AFE_NEW(changed->is_fixed_row, space->size);
    changed->fixed_facets = counts;
    AFE_TRY(afe_agree_on_memory(ranks, allocated));
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        const bool fixed = is_chosen(operators, facet, label) ? fixes : changed->fixed[facet];
        for (int k = 0; fixed && k < space->element->facet_nodes; k++) {
            counts[afe_space_facet_row(space, facet, k)]++;
        }
    }
    AFE_TRY(afe_agree(ranks, afe_add_shared(ranks, counts)));
    for (int32_t row = 0; row < space->size; row++) {
        changed->is_fixed_row[row] = counts[row] > 0;
    }
    return ADVFE_OK;
}

static advfe_status find_fixed_rows(advfe_operators *operators, int label, bool fixes) {
    afe_setting *setting = &operators->flow.setting;
    afe_setting changed = *setting;
    changed.is_fixed_row = NULL;
    const advfe_status status = count_fixed_facets(operators, label, fixes, &changed);
    if (status != ADVFE_OK) {
        afe_setting_release(&changed, setting);
        return status;
    }
    afe_setting_release(setting, &changed);
    *setting = changed;
    /* The mass of the free nodes is now another matrix. */
    operators->masses.revision = afe_new_revision(&operators->domain);
    return ADVFE_OK;
}

advfe_status advfe_operators_set_boundary(advfe_operators *operators, int label,
                                          advfe_boundary kind) {
    AFE_REQUIRE(operators);
    const afe_ranks *ranks = afe_ranks_of(operators);
    const afe_space *space = afe_space_of(operators);
    AFE_TRY(afe_check_same_enum(ranks, "kind", (int)kind, ADVFE_BOUNDARY_FIXED + 1));
    AFE_TRY(afe_check_label(ranks, space, label));
    afe_setting *setting = &operators->flow.setting;
    if (kind == ADVFE_BOUNDARY_FIXED || setting->has_fixed) {
        AFE_TRY(find_fixed_rows(operators, label, kind == ADVFE_BOUNDARY_FIXED));
    }
    bool has_open = false, has_fixed = false, has_unset = false;
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        if (is_chosen(operators, facet, label)) {
            setting->open[facet] = kind != ADVFE_BOUNDARY_WALL;
            setting->fixed[facet] = kind == ADVFE_BOUNDARY_FIXED;
            setting->unset[facet] = false;
        }
        has_open |= setting->open[facet];
        has_fixed |= setting->fixed[facet];
        has_unset |= setting->unset[facet];
    }
    setting->has_open = afe_anywhere(ranks, has_open);
    setting->has_fixed = afe_anywhere(ranks, has_fixed);
    setting->has_unset = afe_anywhere(ranks, has_unset);
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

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

advfe_status advfe_operators_set_form(advfe_operators *operators, advfe_form form) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_same_enum(afe_ranks_of(operators), "form", (int)form, AFE_FORMS));
    operators->flow.setting.form = &afe_forms[form];
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

static bool has_label(const afe_space *space, int64_t facet, int label) {
    return label == ADVFE_ALL_LABELS ||
           (advfe_mesh_label_name(space->mesh, label) &&
            afe_mesh_facet_has_label(space->mesh, space->facets[facet], label));
}

advfe_status advfe_operators_set_boundary(advfe_operators *operators, int label,
                                          advfe_boundary kind) {
    AFE_REQUIRE(operators);
    const afe_ranks *ranks = afe_ranks_of(operators);
    const afe_space *space = afe_space_of(operators);
    AFE_TRY(afe_check_same_enum(ranks, "kind", (int)kind, ADVFE_BOUNDARY_OPEN + 1));
    AFE_TRY(afe_check_label(ranks, space, label));
    afe_setting *setting = &operators->flow.setting;
    bool has_open = false, has_unset = false;
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        if (!operators->is_cut[facet] && has_label(space, facet, label)) {
            setting->open[facet] = kind == ADVFE_BOUNDARY_OPEN;
            setting->unset[facet] = false;
        }
        has_open |= setting->open[facet];
        has_unset |= setting->unset[facet];
    }
    setting->has_open = afe_anywhere(ranks, has_open);
    setting->has_unset = afe_anywhere(ranks, has_unset);
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

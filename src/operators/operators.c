#include "src/operators/operators.h"

#include "lib/vector.h"
#include "src/operators/local.h"
#include "src/operators/services.h"
#include "src/space/assembly.h"

advfe_status afe_operators_create(advfe_mesh *mesh, advfe_operators **operators) {
    advfe_operators *made = NULL;
    if (!AFE_NEW(made, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    atomic_init(&made->references, 1);
    made->services = &afe_service_table;
    made->backend = &afe_local_backend;
    advfe_status status = mesh ? afe_space_create(mesh, &made->space)
                               : afe_space_create_empty(1, afe_element_of_id(0), &made->space);
    afe_flow_init(&made->flow, &made->space, (afe_setting){.unset = made->space.facet_count > 0});
    if (status == ADVFE_OK && !AFE_NEW(made->flow.setting.kinds, made->space.facet_count)) {
        status = ADVFE_ERROR_MEMORY;
    }
    if (status != ADVFE_OK) {
        advfe_operators_free(made);
        return status;
    }
    *operators = made;
    return ADVFE_OK;
}

advfe_status advfe_operators_create(advfe_mesh *mesh, advfe_operators **operators) {
    AFE_REQUIRE(operators);
    *operators = NULL;
    AFE_REQUIRE(mesh);
    return afe_operators_create(mesh, operators);
}

advfe_operators *afe_operators_retain(advfe_operators *operators) {
    atomic_fetch_add(&operators->references, 1);
    return operators;
}

void advfe_operators_free(advfe_operators *operators) {
    if (!operators || atomic_fetch_sub(&operators->references, 1) > 1) {
        return;
    }
    if (operators->ranks.destroy) {
        operators->ranks.destroy(operators->ranks.context);
    }
    afe_free(operators->flow.setting.kinds);
    afe_flow_release(&operators->flow);
    afe_space_release(&operators->space);
    afe_free(operators);
}

const char *advfe_operators_kernel(const advfe_operators *operators) {
    return operators ? operators->space.layout.kernels->name : NULL;
}

advfe_status afe_check_output(const advfe_operators *operators, const char *name,
                              const double *nodal) {
    const bool given = nodal || operators->space.node_count == 0;
    return afe_agree(operators,
                     given ? ADVFE_OK : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", name));
}

advfe_status afe_check_same(const advfe_operators *operators, const char *name, double value) {
    if (!operators || !operators->ranks.reduce) {
        return ADVFE_OK;
    }
    double ends[] = {-value, value};
    afe_reduce(operators, AFE_MAXIMUM, 2, ends);
    if (-ends[0] != ends[1]) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "%s is %.17g on one rank and %.17g on another; it must be the same on all",
                        name, -ends[0], ends[1]);
    }
    return ADVFE_OK;
}

advfe_status afe_check_enum(const advfe_operators *operators, const char *name, int value,
                            int count) {
    AFE_TRY(afe_agree(operators,
                      value >= 0 && value < count
                          ? ADVFE_OK
                          : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is %d; its values are 0 to %d", name,
                                     value, count - 1)));
    return afe_check_same(operators, name, value);
}

advfe_status afe_operators_load_velocity(const advfe_operators *operators, afe_flow *flow,
                                         const char *name, const double *nodal_velocity) {
    const afe_space *space = flow->space;
    double *values = NULL;
    AFE_TRY(
        afe_agree(operators, afe_space_check(space, name, 1, space->dimension, nodal_velocity)));
    AFE_TRY(afe_agree(operators, afe_flow_reserve(flow, false, &values)));
    afe_vector_gather(space->point_count, space->dimension, space->node_of_point, nodal_velocity,
                      values);
    afe_flow_adopt(flow, false);
    return ADVFE_OK;
}

advfe_status advfe_operators_set_velocity(advfe_operators *operators,
                                          const double *nodal_velocity) {
    AFE_REQUIRE(operators);
    return afe_operators_load_velocity(operators, &operators->flow, "nodal_velocity",
                                       nodal_velocity);
}

static advfe_status check_cell_velocity(const afe_space *space, const double *cell_velocity) {
    if (space->cell_count == 0) {
        return ADVFE_OK;
    }
    AFE_REQUIRE(cell_velocity);
    const int64_t place =
        afe_vector_find_nonfinite((int64_t)space->cell_count * space->dimension, cell_velocity);
    if (place >= 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "cell_velocity is %g in cell %lld; it must be finite",
                        cell_velocity[place],
                        (long long)(place / space->dimension + space->index_base));
    }
    return ADVFE_OK;
}

advfe_status advfe_operators_set_cell_velocity(advfe_operators *operators,
                                               const double *cell_velocity) {
    AFE_REQUIRE(operators);
    const afe_space *space = &operators->space;
    double *values = NULL;
    AFE_TRY(afe_agree(operators, check_cell_velocity(space, cell_velocity)));
    AFE_TRY(afe_agree(operators, afe_flow_reserve(&operators->flow, true, &values)));
    afe_vector_gather(space->cell_count, space->dimension, space->mesh_cell, cell_velocity, values);
    afe_flow_adopt(&operators->flow, true);
    return ADVFE_OK;
}

advfe_status advfe_operators_set_stream_function(advfe_operators *operators,
                                                 const double *nodal_values) {
    AFE_REQUIRE(operators);
    const afe_space *space = &operators->space;
    double *velocity = NULL;
    AFE_TRY(afe_check_curl(space));
    AFE_TRY(afe_agree(operators, afe_space_check(space, "nodal_values", 1, 1, nodal_values)));
    AFE_TRY(afe_agree(operators, afe_flow_reserve(&operators->flow, true, &velocity)));
    afe_curl(space, nodal_values, velocity);
    afe_flow_adopt(&operators->flow, true);
    return ADVFE_OK;
}

advfe_status advfe_operators_set_form(advfe_operators *operators, advfe_form form) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_enum(operators, "form", (int)form, ADVFE_FORM_CONVECTIVE + 1));
    operators->flow.setting.form = form;
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

advfe_status advfe_operators_set_boundary(advfe_operators *operators, int label,
                                          advfe_boundary kind) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_enum(operators, "kind", (int)kind, ADVFE_BOUNDARY_OPEN + 1));
    AFE_TRY(afe_check_same(operators, "label", label));
    const afe_space *space = &operators->space;
    const bool all = label == ADVFE_ALL_LABELS,
               known = advfe_mesh_label_name(space->mesh, label) != NULL;
    const bool known_anywhere = afe_largest(operators, known) > 0;
    AFE_TRY(afe_agree(operators, all || known_anywhere
                                     ? ADVFE_OK
                                     : AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                                "label is %d, which the mesh does not have; see "
                                                "advfe_mesh_label, or use ADVFE_ALL_LABELS",
                                                label)));
    afe_setting *setting = &operators->flow.setting;
    double present[AFE_FACET_OPEN + 1] = {0};
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        if (all || (known && afe_mesh_facet_has_label(space->mesh, space->facets[facet], label))) {
            setting->kinds[facet] = kind == ADVFE_BOUNDARY_OPEN ? AFE_FACET_OPEN : AFE_FACET_WALL;
        }
        present[setting->kinds[facet]] = 1;
    }
    afe_reduce(operators, AFE_MAXIMUM, AFE_FACET_OPEN + 1, present);
    setting->open = present[AFE_FACET_OPEN] > 0;
    setting->unset = present[AFE_FACET_UNSET] > 0;
    afe_flow_touch(&operators->flow);
    return ADVFE_OK;
}

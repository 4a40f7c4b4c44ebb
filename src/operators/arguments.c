#include "src/operators/arguments.h"

#include "lib/vector.h"

advfe_status afe_check_output(const afe_ranks *ranks, const afe_space *space, const char *name,
                              const double *nodal) {
    const bool given = nodal || space->node_count == 0;
    return afe_agree(ranks, given ? ADVFE_OK : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", name));
}

advfe_status afe_check_same(const afe_ranks *ranks, const char *name, double value) {
    double ends[] = {-value, value};
    afe_reduce(ranks, AFE_MAXIMUM, 2, ends);
    if (-ends[0] != ends[1]) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "%s is %.17g on one rank and %.17g on another; it must be the same on all",
                        name, -ends[0], ends[1]);
    }
    return ADVFE_OK;
}

advfe_status afe_check_enum(const char *name, int value, int count) {
    if (value < 0 || value >= count) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is %d; its values are 0 to %d", name, value,
                        count - 1);
    }
    return ADVFE_OK;
}

advfe_status afe_check_same_enum(const afe_ranks *ranks, const char *name, int value, int count) {
    AFE_TRY(afe_agree(ranks, afe_check_enum(name, value, count)));
    return afe_check_same(ranks, name, value);
}

advfe_status afe_check_label(const afe_ranks *ranks, const afe_space *space, int label) {
    AFE_TRY(afe_check_same(ranks, "label", label));
    const bool known = afe_anywhere(ranks, advfe_mesh_label_name(space->mesh, label) != NULL);
    return afe_agree(ranks, known || label == ADVFE_ALL_LABELS
                                ? ADVFE_OK
                                : AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                           "label is %d, which the mesh does not have; see "
                                           "advfe_mesh_label, or use ADVFE_ALL_LABELS",
                                           label));
}

advfe_status afe_check_cell_values(const afe_space *space, const char *name, int width,
                                   const double *values) {
    if (space->cell_count == 0) {
        return ADVFE_OK;
    }
    if (!values) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", name);
    }
    const int64_t place = afe_vector_find_nonfinite((int64_t)space->cell_count * width, values);
    if (place >= 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is %g in cell %lld; it must be finite", name,
                        values[place], (long long)(place / width + space->index_base));
    }
    return ADVFE_OK;
}

/* Snapshots: a mesh, and copies of named fields. */
#include "src/io/snapshot.h"

#include "src/mesh/names.h"

#include <string.h>

advfe_status advfe_snapshot_create(advfe_mesh *mesh, advfe_snapshot **snapshot) {
    AFE_REQUIRE(snapshot);
    *snapshot = NULL;
    AFE_REQUIRE(mesh);
    if (!AFE_NEW(*snapshot, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    (*snapshot)->mesh = afe_mesh_retain(mesh);
    return ADVFE_OK;
}

static void release_field(const afe_named_field *field) {
    afe_free(field->name);
    afe_free(field->values);
}

void advfe_snapshot_free(advfe_snapshot *snapshot) {
    if (snapshot) {
        for (int64_t k = 0; k < snapshot->fields.count; k++) {
            release_field(&snapshot->fields.items[k]);
        }
        afe_free(snapshot->fields.items);
        advfe_mesh_free(snapshot->mesh);
        afe_free(snapshot);
    }
}

static void store_field(advfe_snapshot *snapshot, afe_named_field field) {
    for (int64_t k = 0; k < snapshot->fields.count; k++) {
        afe_named_field *old = &snapshot->fields.items[k];
        if (old->on_cells == field.on_cells && strcmp(old->name, field.name) == 0) {
            release_field(old);
            *old = field;
            return;
        }
    }
    snapshot->fields.items[snapshot->fields.count++] = field;
}

static advfe_status set_field(advfe_snapshot *snapshot, const char *name, bool on_cells,
                              int components, const double *values) {
    AFE_REQUIRE(snapshot);
    AFE_REQUIRE(name);
    AFE_REQUIRE(values);
    if (*name == '\0') {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "name is empty; a field needs one");
    }
    if (components < 1 || components > 3) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "components is %d; it must be 1 for a scalar, or 2 or 3 for a vector",
                        components);
    }
    const advfe_mesh *mesh = snapshot->mesh;
    const int64_t count = (int64_t)components * (on_cells ? mesh->cell_count : mesh->node_count);
    afe_named_field field = {afe_copy_text(name, strlen(name)), on_cells, components, NULL};
    if (!field.name || !AFE_NEW(field.values, count) || !AFE_RESERVE(snapshot->fields, 1)) {
        release_field(&field);
        return ADVFE_ERROR_MEMORY;
    }
    memcpy(field.values, values, (size_t)count * sizeof *values);
    store_field(snapshot, field);
    return ADVFE_OK;
}

advfe_status advfe_snapshot_set_field(advfe_snapshot *snapshot, const char *name, int components,
                                      const double *values) {
    return set_field(snapshot, name, false, components, values);
}

advfe_status advfe_snapshot_set_cell_field(advfe_snapshot *snapshot, const char *name,
                                           int components, const double *values) {
    return set_field(snapshot, name, true, components, values);
}

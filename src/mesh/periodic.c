/* Periodic nodes, as a forest whose roots are the masters. */
#include "src/mesh/build.h"

#include <string.h>

static int32_t root_of(int32_t *parent, int32_t node) {
    while (parent[node] != node) {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    return node;
}

/* Whatever the order of the pairs, a root is a node that is nobody's image, if its tree has one.
 * Returns whether any nodes are joined. */
static bool join(const advfe_mesh *mesh, int32_t pair_count, const int32_t *images,
                 const int32_t *masters, int base, int32_t *parent, bool *is_image) {
    for (int32_t node = 0; node < mesh->node_count; node++) {
        parent[node] = mesh->masters ? mesh->masters[node] : node;
    }
    for (int32_t k = 0; k < pair_count; k++) {
        is_image[images[k] - base] |= images[k] != masters[k];
    }
    for (int32_t k = 0; k < pair_count; k++) {
        const int32_t image = root_of(parent, images[k] - base);
        const int32_t master = root_of(parent, masters[k] - base);
        if (is_image[master] && !is_image[image]) {
            parent[master] = image;
        } else {
            parent[image] = master;
        }
    }
    bool joined = false;
    for (int32_t node = 0; node < mesh->node_count; node++) {
        parent[node] = root_of(parent, node);
        joined |= parent[node] != node;
    }
    return joined;
}

advfe_status advfe_mesh_add_periodic(advfe_mesh *mesh, int32_t pair_count, const int32_t *images,
                                     const int32_t *masters, int index_base) {
    AFE_REQUIRE(mesh);
    AFE_TRY(afe_check_index_base(index_base));
    AFE_TRY(afe_mesh_check_unused(mesh, "periodic nodes"));
    if (pair_count < 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "pair_count is %d; it must not be negative",
                        pair_count);
    }
    if (pair_count == 0) {
        return ADVFE_OK;
    }
    AFE_REQUIRE(images);
    AFE_REQUIRE(masters);
    AFE_TRY(afe_mesh_check_nodes(mesh, "images", "pair", 1, pair_count, images, index_base));
    AFE_TRY(afe_mesh_check_nodes(mesh, "masters", "pair", 1, pair_count, masters, index_base));
    int32_t *parent = NULL;
    bool *is_image = NULL;
    const bool allocated = AFE_NEW(parent, mesh->node_count) && AFE_NEW(is_image, mesh->node_count);
    if (allocated && join(mesh, pair_count, images, masters, index_base, parent, is_image)) {
        if (mesh->masters) { /* The caller may hold this array. */
            memcpy(mesh->masters, parent, (size_t)mesh->node_count * sizeof *parent);
        } else {
            mesh->masters = parent;
            parent = NULL;
        }
    }
    afe_free(parent);
    afe_free(is_image);
    return allocated ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

const int32_t *advfe_mesh_masters(const advfe_mesh *mesh) {
    return mesh ? mesh->masters : NULL;
}

/* $Periodic. */
#include "src/io/gmsh/contents.h"

/* The pairs of nodes say all that is needed. */
static void skip_affine_map(afe_scanner *in) {
    int64_t count = 0;
    if (in->version == 4) {
        count = afe_scan_count(in, "the size of an affine map", 1);
    } else if (afe_scan_sees(in, "Affine")) {
        (void)afe_scan_word(in);
        count = 16;
    }
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        (void)afe_scan_real(in, "an entry of an affine map");
    }
}

/* Gmsh also lists the pairs of entities that it did not save, so both nodes may be absent. */
static void read_pair(afe_gmsh *file) {
    const int64_t image = afe_scan_size(&file->in, "a periodic node");
    const int64_t master = afe_scan_size(&file->in, "a master node");
    if (afe_tags_find(&file->nodes, image) >= 0 || afe_tags_find(&file->nodes, master) >= 0 ||
        file->nodes.list.count == 0) {
        file->images.items[file->images.count++] = afe_gmsh_node(file, image);
        file->masters.items[file->masters.count++] = afe_gmsh_node(file, master);
    }
}

static void read_link(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    (void)afe_scan_int(in, "the dimension of an entity");
    (void)afe_scan_int(in, "the tag of an entity");
    (void)afe_scan_int(in, "the tag of its master");
    skip_affine_map(in);
    const int64_t count = afe_scan_count(in, "the number of periodic nodes", 2);
    afe_scan_allocated(in, afe_scan_ok(in) && AFE_RESERVE(file->images, count) &&
                               AFE_RESERVE(file->masters, count));
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        read_pair(file);
    }
}

void afe_gmsh_read_periodic(afe_gmsh *file) {
    if (file->in.version == 4) { /* In version 2 this section is always text. */
        afe_scan_begin_data(&file->in);
    }
    const int64_t count = afe_scan_count(&file->in, "the number of periodic links", 4);
    for (int64_t k = 0; k < count && afe_scan_ok(&file->in); k++) {
        read_link(file);
    }
}

/* If a master was dropped, the first of its images that is kept takes its place. */
static advfe_status keep_masters(const afe_gmsh *file, const int32_t *masters, advfe_mesh *mesh) {
    int32_t *heir = NULL; /* 1 + its number in the mesh */
    if (!AFE_NEW(mesh->masters, mesh->node_count) || !AFE_NEW(heir, file->nodes.list.count)) {
        return ADVFE_ERROR_MEMORY;
    }
    bool joined = false;
    for (int64_t node = 0; node < file->nodes.list.count; node++) {
        const int32_t kept = file->kept[node];
        const int32_t master = masters[node];
        if (kept >= 0) {
            if (heir[master] == 0) {
                heir[master] = 1 + (file->kept[master] >= 0 ? file->kept[master] : kept);
            }
            mesh->masters[kept] = heir[master] - 1;
            joined |= mesh->masters[kept] != kept;
        }
    }
    afe_free(heir);
    if (!joined) {
        afe_free(mesh->masters);
        mesh->masters = NULL;
    }
    return ADVFE_OK;
}

advfe_status afe_gmsh_give_masters(const afe_gmsh *file, advfe_mesh *mesh) {
    /* Chains are resolved among all the file's nodes, since they may pass through dropped ones. */
    advfe_mesh all = {.node_count = (int32_t)file->nodes.list.count};
    if (file->images.count > INT32_MAX) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT, "%.300s: %lld periodic pairs are above the limit of %d",
                        file->in.path, (long long)file->images.count, INT32_MAX);
    }
    AFE_TRY(advfe_mesh_add_periodic(&all, (int32_t)file->images.count, file->images.items,
                                    file->masters.items, 0));
    const advfe_status status = all.masters ? keep_masters(file, all.masters, mesh) : ADVFE_OK;
    afe_free(all.masters);
    return status;
}

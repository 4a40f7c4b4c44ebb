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

static void read_link(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    (void)afe_scan_int(in, "the dimension of an entity");
    (void)afe_scan_int(in, "the tag of an entity");
    (void)afe_scan_int(in, "the tag of its master");
    skip_affine_map(in);
    const int64_t count = afe_scan_count(in, "the number of periodic nodes", 2);
    afe_scan_allocated(in, afe_scan_ok(in) && AFE_RESERVE(file->pairs, count));
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        afe_gmsh_pair *pair = &file->pairs.items[file->pairs.count++];
        pair->image = afe_scan_size(in, "a periodic node");
        pair->master = afe_scan_size(in, "a master node");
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
static advfe_status keep_masters(const afe_gmsh *file, const advfe_mesh *all, advfe_mesh *mesh) {
    int32_t *heir = NULL; /* 1 + its number in the mesh */
    if (!AFE_NEW(mesh->masters, mesh->node_count) || !AFE_NEW(heir, all->node_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    bool joined = false;
    for (int64_t node = 0; node < file->nodes.list.count; node++) {
        const int32_t kept = file->kept[node];
        const int32_t master = all->masters[node];
        if (kept >= 0) {
            if (heir[master] == 0) {
                const bool dropped = master >= file->nodes.list.count || file->kept[master] < 0;
                heir[master] = 1 + (dropped ? kept : file->kept[master]);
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

/* Numbers a node: as the file does, or after all of the file's. False if memory ran out. */
static bool number_node(const afe_gmsh *file, int64_t tag, afe_tags *absent, int32_t *node) {
    *node = afe_tags_find(&file->nodes, tag);
    if (*node >= 0) {
        return true;
    }
    if (afe_tags_find(absent, tag) < 0 && !afe_tags_add(absent, tag)) {
        return false;
    }
    *node = (int32_t)file->nodes.list.count + afe_tags_find(absent, tag);
    return true;
}

/* Gmsh lists the pairs of the whole model, also those with a node in another piece or in an entity
 * that it did not save. A chain may pass through such nodes, and through those of no cell, so `all`
 * is given every one of them. */
static advfe_status resolve_chains(const afe_gmsh *file, advfe_mesh *all) {
    const int32_t count = (int32_t)file->pairs.count;
    afe_tags absent = {0};
    int32_t *images = NULL;
    int32_t *masters = NULL;
    bool allocated = AFE_NEW(images, count) && AFE_NEW(masters, count);
    for (int32_t k = 0; k < count && allocated; k++) {
        allocated = number_node(file, file->pairs.items[k].image, &absent, &images[k]) &&
                    number_node(file, file->pairs.items[k].master, &absent, &masters[k]);
    }
    all->node_count = (int32_t)(file->nodes.list.count + absent.list.count);
    const advfe_status status =
        allocated ? advfe_mesh_add_periodic(all, count, images, masters, 0) : ADVFE_ERROR_MEMORY;
    afe_tags_release(&absent);
    afe_free(images);
    afe_free(masters);
    return status;
}

advfe_status afe_gmsh_give_masters(const afe_gmsh *file, advfe_mesh *mesh) {
    const int64_t limit = (INT32_MAX - file->nodes.list.count) / 2; /* Each may add two nodes. */
    if (file->pairs.count > limit) {
        return AFE_FAIL(
            ADVFE_ERROR_LIMIT,
            "%.300s: %lld periodic pairs are above the limit of %lld; use a coarser mesh",
            file->in.path, (long long)file->pairs.count, (long long)limit);
    }
    advfe_mesh all = {0};
    AFE_TRY(resolve_chains(file, &all));
    const advfe_status status = all.masters ? keep_masters(file, &all, mesh) : ADVFE_OK;
    afe_free(all.masters);
    return status;
}

/* Physical groups and entities: $PhysicalNames, $Entities and $PartitionedEntities. */
#include "src/io/gmsh/contents.h"

void afe_gmsh_read_names(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    const int64_t count = afe_scan_count(in, "the number of names", 3);
    afe_scan_allocated(in, afe_scan_ok(in) && AFE_RESERVE(file->names, count));
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        afe_gmsh_name *name = &file->names.items[file->names.count++];
        afe_scan_begin_record(in);
        name->dimension = afe_scan_int(in, "the dimension of a group");
        /* MSH 2.0 gives no dimension. */
        const bool any_dimension = afe_scan_sees(in, "\"");
        name->group = any_dimension ? name->dimension : afe_scan_int(in, "a physical tag");
        name->dimension = any_dimension ? -1 : name->dimension;
        name->name = afe_scan_name(in);
        afe_scan_end_record(in);
    }
}

static int64_t entity_key(int dimension, int32_t tag) {
    return (int64_t)((uint64_t)dimension << 32 | (uint32_t)tag);
}

const int32_t *afe_gmsh_groups(const afe_gmsh *file, const afe_gmsh_element *element,
                               int64_t *count) {
    if (!element->of_entity) {
        *count = 1;
        return &element->owner;
    }
    const int32_t entity =
        afe_tags_find(&file->entity_keys, entity_key(element->dimension, element->owner));
    *count = entity < 0 ? 0 : file->entities.items[entity].count;
    return entity < 0 ? NULL : file->memberships.items + file->entities.items[entity].first;
}

/* The list of ghost entities gives no dimensions, so a curve may have the tag of a ghost surface.
 * But the curve is described among the entities, and a ghost entity never is. */
bool afe_gmsh_is_ghost(const afe_gmsh *file, int dimension, int32_t entity) {
    return afe_tags_find(&file->ghost_entities, (uint32_t)entity) >= 0 &&
           afe_tags_find(&file->entity_keys, entity_key(dimension, entity)) < 0;
}

static void skip_tags(afe_scanner *in, const char *what) {
    const int64_t count = afe_scan_count(in, what, 1);
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        (void)afe_scan_int(in, "a tag");
    }
}

static afe_gmsh_entity read_memberships(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    const afe_gmsh_entity entity = {file->memberships.count,
                                    afe_scan_count(in, "the number of physical tags", 1)};
    afe_scan_allocated(in, afe_scan_ok(in) && AFE_RESERVE(file->memberships, entity.count));
    for (int64_t k = 0; k < entity.count && afe_scan_ok(in); k++) {
        file->memberships.items[file->memberships.count++] = afe_scan_int(in, "a physical tag");
    }
    return entity;
}

static void store_entity(afe_gmsh *file, int64_t key, afe_gmsh_entity entity) {
    const int32_t known = afe_tags_find(&file->entity_keys, key);
    if (known >= 0) {
        file->entities.items[known] = entity;
    } else if (afe_scan_allocated(&file->in, AFE_RESERVE(file->entities, 1) &&
                                                 afe_tags_add(&file->entity_keys, key))) {
        file->entities.items[file->entities.count++] = entity;
    }
}

static void read_entity(afe_gmsh *file, int dimension, bool partitioned) {
    afe_scanner *in = &file->in;
    const int32_t tag = afe_scan_int(in, "the tag of an entity");
    int32_t parent_dimension = dimension;
    if (partitioned) {
        parent_dimension = afe_scan_int(in, "the dimension of a parent entity");
        (void)afe_scan_int(in, "the tag of a parent entity");
        skip_tags(in, "the number of partitions");
    }
    for (int k = 0; k < (dimension == 0 ? 3 : 6); k++) {
        (void)afe_scan_real(in, "a bound of an entity");
    }
    afe_gmsh_entity entity = read_memberships(file);
    if (parent_dimension != dimension) { /* A cut between partitions has its parent's groups. */
        entity.count = 0;
    }
    if (dimension > 0) {
        skip_tags(in, "the number of bounding entities");
    }
    if (afe_scan_ok(in)) {
        store_entity(file, entity_key(dimension, tag), entity);
    }
}

static void read_entity_lists(afe_gmsh *file, bool partitioned) {
    int64_t counts[4];
    for (int dimension = 0; dimension < 4; dimension++) {
        counts[dimension] = afe_scan_count(&file->in, "the number of entities", 5);
    }
    for (int dimension = 0; dimension < 4; dimension++) {
        for (int64_t k = 0; k < counts[dimension] && afe_scan_ok(&file->in); k++) {
            read_entity(file, dimension, partitioned);
        }
    }
}

void afe_gmsh_read_entities(afe_gmsh *file) {
    afe_scan_begin_data(&file->in);
    read_entity_lists(file, false);
}

static void read_ghost_entities(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    const int64_t count = afe_scan_count(in, "the number of ghost entities", 2);
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        const int32_t tag = afe_scan_int(in, "the tag of a ghost entity");
        (void)afe_scan_int(in, "the partition of a ghost entity");
        if (afe_scan_ok(in)) {
            afe_scan_allocated(in, afe_tags_add(&file->ghost_entities, (uint32_t)tag));
        }
    }
}

void afe_gmsh_read_partitioned_entities(afe_gmsh *file) {
    afe_scan_begin_data(&file->in);
    (void)afe_scan_size(&file->in, "the number of partitions");
    read_ghost_entities(file);
    read_entity_lists(file, true);
}

/* $Nodes and $ParametricNodes. */
#include "src/io/gmsh/contents.h"

#include <math.h>

int32_t afe_gmsh_node(afe_gmsh *file, int64_t tag) {
    const int32_t node = afe_tags_find(&file->nodes, tag);
    if (node < 0) {
        afe_scan_damaged(&file->in, "node %lld is used, but no $Nodes before this has it",
                         (long long)tag);
    }
    return node;
}

int64_t afe_gmsh_block_size(afe_scanner *in, int64_t left) {
    const int64_t size = afe_scan_size(in, "the size of a block");
    if (size > left) {
        afe_scan_damaged(in, "a block has %lld items, but the section's count leaves only %lld",
                         (long long)size, (long long)left);
    }
    return afe_scan_ok(in) ? size : 0;
}

void afe_gmsh_read_blocks(afe_gmsh *file, const char *what, void (*reserve)(afe_gmsh *, int64_t),
                          int64_t (*read_block)(afe_gmsh *, int64_t left)) {
    afe_scanner *in = &file->in;
    afe_scan_begin_data(in);
    const int64_t blocks = afe_scan_count(in, "the number of blocks", 4);
    const int64_t total = afe_scan_count(in, what, 2);
    (void)afe_scan_size(in, "the least tag");
    (void)afe_scan_size(in, "the greatest tag");
    reserve(file, total);
    int64_t left = total;
    for (int64_t block = 0; block < blocks && afe_scan_ok(in); block++) {
        left -= read_block(file, left);
    }
    if (left > 0) {
        afe_scan_damaged(in, "%s is %lld, but the blocks hold %lld", what, (long long)total,
                         (long long)(total - left));
    }
}

static void reserve_nodes(afe_gmsh *file, int64_t count) {
    if (count >= INT32_MAX - file->nodes.list.count) {
        afe_scan_fail(&file->in, ADVFE_ERROR_LIMIT,
                      "the file has %lld nodes, above the limit of %d; use a coarser mesh",
                      (long long)count + file->nodes.list.count, ADVFE_MAX_NODES);
    }
    if (afe_scan_ok(&file->in)) {
        afe_scan_allocated(&file->in, AFE_RESERVE(file->nodes.list, count) &&
                                          AFE_RESERVE(file->coordinates, 3 * count));
    }
}

static void read_tag(afe_gmsh *file) {
    const int64_t tag = afe_scan_size(&file->in, "a node tag");
    if (afe_scan_ok(&file->in)) {
        afe_scan_allocated(&file->in, afe_tags_add(&file->nodes, tag));
    }
}

/* Reads the position of the next node that has a tag. Partitions may each list a node that they
 * share, but they must agree on where it is. */
static void read_position(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    if (!afe_scan_ok(in)) {
        return;
    }
    const long long tag = file->nodes.list.items[file->coordinates.count / 3];
    const double *first = file->coordinates.items + 3 * (int64_t)afe_tags_find(&file->nodes, tag);
    for (int axis = 0; axis < 3; axis++) {
        const double value = afe_scan_real(in, "a coordinate");
        file->coordinates.items[file->coordinates.count++] = value;
        if (!isfinite(value)) {
            afe_scan_damaged(in, "%c of node %lld is %g, which is not finite", "xyz"[axis], tag,
                             value);
        } else if (value != first[axis]) {
            afe_scan_damaged(in, "node %lld comes twice, with %c = %.17g and %.17g", tag,
                             "xyz"[axis], first[axis], value);
        }
    }
}

static int32_t read_entity_dimension(afe_scanner *in) {
    const int32_t dimension = afe_scan_int(in, "the dimension of an entity");
    if (dimension < 0 || dimension > 3) {
        afe_scan_damaged(in, "the dimension of an entity is %d", dimension);
        return 0;
    }
    (void)afe_scan_int(in, "the tag of an entity");
    return dimension;
}

static void skip_parameters(afe_scanner *in, int count) {
    for (int k = 0; k < count; k++) {
        (void)afe_scan_real(in, "a parametric coordinate");
    }
}

static int64_t read_node_block(afe_gmsh *file, int64_t left) {
    afe_scanner *in = &file->in;
    const int32_t dimension = read_entity_dimension(in);
    const bool parametric = afe_scan_int(in, "the flag for parametric nodes") != 0;
    const int64_t size = afe_gmsh_block_size(in, left);
    for (int64_t k = 0; k < size && afe_scan_ok(in); k++) {
        read_tag(file);
    }
    for (int64_t k = 0; k < size && afe_scan_ok(in); k++) {
        afe_scan_begin_record(in);
        read_position(file);
        skip_parameters(in, parametric ? dimension : 0);
        afe_scan_end_record(in);
    }
    return size;
}

static void read_node_list(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    const bool parametric = afe_span_is(in->section, "$ParametricNodes");
    const int64_t count = afe_scan_count(in, "the number of nodes", 4);
    reserve_nodes(file, count);
    afe_scan_begin_data(in);
    for (int64_t k = 0; k < count && afe_scan_ok(in); k++) {
        afe_scan_begin_record(in);
        read_tag(file);
        read_position(file);
        if (parametric) { /* A node inside a volume has no parameters. */
            skip_parameters(in, read_entity_dimension(in) % 3);
        }
        afe_scan_end_record(in);
    }
}

void afe_gmsh_read_nodes(afe_gmsh *file) {
    if (afe_scan_sees(&file->in, "$End")) {
        afe_scan_damaged(&file->in, "$Nodes is empty: it lacks even the number of nodes");
    } else if (file->in.version == 2) {
        read_node_list(file);
    } else {
        afe_gmsh_read_blocks(file, "the number of nodes", reserve_nodes, read_node_block);
    }
}

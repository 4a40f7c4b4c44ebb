/* $NodeData. */
#include "src/io/gmsh/contents.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The header is text in any file: strings, reals and integers, of which the first few have a
 * meaning. Returns the name. */
static afe_span read_header(afe_scanner *in, afe_node_data *data) {
    afe_span name = {"", 0};
    const int64_t strings = afe_scan_count(in, "the number of string tags", 1);
    for (int64_t k = 0; k < strings && afe_scan_ok(in); k++) {
        const afe_span text = afe_scan_name(in);
        name = k == 0 ? text : name;
    }
    const int64_t reals = afe_scan_count(in, "the number of real tags", 1);
    for (int64_t k = 0; k < reals && afe_scan_ok(in); k++) {
        const double value = afe_scan_real(in, "a real tag");
        data->time = k == 0 ? value : data->time;
    }
    if (!isfinite(data->time)) {
        afe_scan_damaged(in, "the time of $NodeData is %g", data->time);
    }
    const int64_t integers = afe_scan_count(in, "the number of integer tags", 1);
    if (integers < 3) {
        afe_scan_damaged(in, "$NodeData has %d integer tags, but needs 3", (int)integers);
    }
    data->step = afe_scan_int(in, "the time step");
    data->components = afe_scan_int(in, "the number of components");
    if (data->components < 1) {
        afe_scan_damaged(in, "the number of components is %d", data->components);
        return name;
    }
    data->count =
        afe_scan_count(in, "the number of nodes with data", 1 + (int64_t)data->components);
    for (int64_t k = 3; k < integers && afe_scan_ok(in); k++) {
        (void)afe_scan_int(in, "an integer tag");
    }
    return name;
}

static void read_values(afe_gmsh *file, const afe_node_data *data) {
    afe_scanner *in = &file->in;
    afe_scan_begin_data(in);
    for (int64_t k = 0; k < data->count && afe_scan_ok(in); k++) {
        afe_scan_begin_record(in);
        /* Unlike other tags, these stay 4 bytes long in version 4. */
        const int64_t tag =
            in->raw ? (uint32_t)afe_scan_int(in, "a node tag") : afe_scan_size(in, "a node tag");
        data->nodes[k] = afe_gmsh_node(file, tag);
        for (int component = 0; component < data->components; component++) {
            data->values[k * data->components + component] = afe_scan_real(in, "a value");
        }
        afe_scan_end_record(in);
    }
}

void afe_gmsh_read_node_data(afe_gmsh *file) {
    afe_scanner *in = &file->in;
    if (!afe_scan_allocated(in, AFE_RESERVE(file->data, 1))) {
        return;
    }
    afe_node_data *data = &file->data.items[file->data.count++];
    const afe_span name = read_header(in, data);
    if (afe_scan_ok(in)) {
        data->name = afe_copy_text(name.begin, name.length);
        if (afe_scan_allocated(in, data->name && AFE_NEW(data->nodes, data->count) &&
                                       AFE_NEW(data->values, data->count * data->components))) {
            read_values(file, data);
        }
    }
}

static int compare_data(const void *first, const void *second) {
    const afe_node_data *a = first;
    const afe_node_data *b = second;
    const int names = strcmp(a->name, b->name);
    if (names != 0) {
        return names;
    }
    if (a->step != b->step) {
        return a->step < b->step ? -1 : 1;
    }
    return (a->time > b->time) - (a->time < b->time);
}

void afe_gmsh_give_data(afe_gmsh *file, advfe_mesh *mesh) {
    if (file->data.count == 0) {
        return;
    }
    mesh->data = file->data.items;
    mesh->data_count = file->data.count;
    file->data.items = NULL;
    file->data.count = 0;
    for (int64_t block = 0; block < mesh->data_count; block++) {
        const afe_node_data *data = &mesh->data[block];
        for (int64_t k = 0; k < data->count; k++) {
            data->nodes[k] = file->kept[data->nodes[k]];
        }
    }
    qsort(mesh->data, (size_t)mesh->data_count, sizeof *mesh->data, compare_data);
}

/* From a file's nodes and elements to a mesh. */
#include "lib/parallel.h"
#include "src/io/gmsh/contents.h"
#include "src/mesh/facet.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { REPEATED = -1, LOOK_AHEAD = 16 };

typedef struct {
    int32_t node[4];
} cell_key;

/* Unused places hold 0 in every cell, so they can be sorted along. */
static cell_key key_of(const afe_gmsh_element *element) {
    cell_key key;
    memcpy(key.node, element->node, sizeof key.node);
    afe_order_pair(&key.node[0], &key.node[1]);
    afe_order_pair(&key.node[2], &key.node[3]);
    afe_order_pair(&key.node[0], &key.node[2]);
    afe_order_pair(&key.node[1], &key.node[3]);
    afe_order_pair(&key.node[1], &key.node[2]);
    return key;
}

static uint64_t hash_of(cell_key key) {
    uint64_t hash = 0;
    for (int k = 0; k < 4; k++) {
        hash = afe_hash(hash, (uint32_t)key.node[k]);
    }
    return hash;
}

/* A slot holds part of a cell's hash above 1 + its place, so other cells are seldom looked at. */
static bool is_new_cell(const afe_gmsh_element *elements, int64_t place, uint64_t *table,
                        uint64_t mask) {
    const cell_key key = key_of(&elements[place]);
    const uint64_t hash = hash_of(key);
    for (uint64_t probe = hash;; probe++) {
        uint64_t *slot = &table[probe & mask];
        if (*slot == 0) {
            *slot = hash >> 32 << 32 | (uint64_t)(place + 1);
            return true;
        }
        if (*slot >> 32 == hash >> 32) {
            const cell_key other = key_of(&elements[(uint32_t)*slot - 1]);
            if (memcmp(&key, &other, sizeof key) == 0) {
                return false;
            }
        }
    }
}

/* Counts the different cells, and takes the dimension away from those that repeat one. */
static advfe_status count_cells(afe_gmsh *file, int64_t *count) {
    afe_gmsh_element *elements = file->elements.items;
    const uint64_t mask = (uint64_t)afe_table_size(file->elements.count) - 1;
    uint64_t *table = NULL;
    if (!AFE_NEW(table, (int64_t)mask + 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int64_t k = 0; k < file->elements.count; k++) {
        if (k + LOOK_AHEAD < file->elements.count) {
            __builtin_prefetch(&table[hash_of(key_of(&elements[k + LOOK_AHEAD])) & mask]);
        }
        if (elements[k].dimension != file->top_dimension) {
            continue;
        }
        if (is_new_cell(elements, k, table, mask)) {
            ++*count;
        } else {
            elements[k].dimension = REPEATED;
        }
    }
    afe_free(table);
    return ADVFE_OK;
}

/* Numbers the corners of the cells, in the file's order. Returns how many there are. */
static int32_t keep_nodes(const afe_gmsh *file) {
    for (int64_t k = 0; k < file->elements.count; k++) {
        const afe_gmsh_element *element = &file->elements.items[k];
        for (int c = 0; element->dimension == file->top_dimension && c <= element->dimension; c++) {
            file->kept[element->node[c]] = 1;
        }
    }
    int32_t count = 0;
    for (int64_t node = 0; node < file->nodes.list.count; node++) {
        file->kept[node] = file->kept[node] ? count++ : -1;
    }
    return count;
}

/* z, and then y, is left out if it is constant to within the rounding of the coordinates. */
static int space_dimension(const afe_gmsh *file) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int64_t node = 0; node < file->nodes.list.count; node++) {
        for (int axis = 0; file->kept[node] >= 0 && axis < 3; axis++) {
            const double value = file->coordinates.items[3 * node + axis];
            low[axis] = value < low[axis] ? value : low[axis];
            high[axis] = value > high[axis] ? value : high[axis];
        }
    }
    double largest = 0;
    for (int axis = 0; axis < 3; axis++) {
        largest = fmax(largest, fmax(-low[axis], high[axis]));
    }
    int dimension = 3;
    while (dimension > afe_max(file->top_dimension, 1) &&
           high[dimension - 1] - low[dimension - 1] <= 4 * DBL_EPSILON * largest) {
        dimension--;
    }
    return dimension;
}

static void copy_nodes_and_cells(const afe_gmsh *file, advfe_mesh *mesh) {
    for (int64_t node = 0; node < file->nodes.list.count; node++) {
        const int64_t kept = file->kept[node];
        if (kept >= 0) {
            mesh->node_tags[kept] = file->nodes.list.items[node];
            memcpy(mesh->coordinates + kept * mesh->dimension, file->coordinates.items + 3 * node,
                   (size_t)mesh->dimension * sizeof(double));
        }
    }
    int32_t *out = mesh->cells;
    for (int64_t k = 0; k < file->elements.count; k++) {
        const afe_gmsh_element *element = &file->elements.items[k];
        for (int c = 0; element->dimension == file->top_dimension && c < mesh->nodes_per_cell;
             c++) {
            *out++ = file->kept[element->node[c]];
        }
    }
}

static advfe_status measure_cells(afe_gmsh *file, advfe_mesh *mesh) {
    int32_t culprit = 0;
    const advfe_status status = afe_mesh_measure_cells(mesh, &culprit);
    if (status == ADVFE_ERROR_MESH) {
        const afe_gmsh_element *element = file->elements.items;
        while (element->dimension != file->top_dimension || culprit-- > 0) {
            element++;
        }
        file->in.token = element->place;
        afe_scan_fail(&file->in, status, "%s", advfe_last_error());
    }
    return status;
}

static advfe_status fill(afe_gmsh *file, advfe_mesh *mesh) {
    if (!AFE_NEW(mesh->node_tags, mesh->node_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    copy_nodes_and_cells(file, mesh);
    AFE_TRY(measure_cells(file, mesh));
    AFE_TRY(afe_gmsh_give_labels(file, mesh));
    AFE_TRY(afe_gmsh_give_masters(file, mesh));
    afe_gmsh_give_data(file, mesh);
    return ADVFE_OK;
}

advfe_status afe_gmsh_assemble(afe_gmsh *file, advfe_mesh **mesh) {
    if (file->top_dimension == 0) {
        afe_scan_fail(&file->in, ADVFE_ERROR_FORMAT,
                      "the file ends without any segments, triangles or tetrahedra; if it is not "
                      "truncated, mesh the model with \"gmsh -2\" or -3, and put the domain in a "
                      "Physical group or add -save_all");
        return file->in.status;
    }
    int64_t cell_count = 0;
    AFE_TRY(count_cells(file, &cell_count));
    if (!AFE_NEW(file->kept, file->nodes.list.count)) {
        return ADVFE_ERROR_MEMORY;
    }
    const int32_t node_count = keep_nodes(file);
    advfe_mesh *made = NULL;
    AFE_TRY(afe_mesh_allocate(space_dimension(file), afe_simplex_shape(file->top_dimension),
                              node_count, cell_count, &made));
    return afe_mesh_hand_over(fill(file, made), made, mesh);
}

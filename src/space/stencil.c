#include "src/space/stencil.h"

#include "lib/memory.h"

/* The number of the entry (i, j), whose nodes must couple. */
static int find_entry(const afe_element *element, const afe_stencil *stencil, int i, int j) {
    int entry = i * element->width;
    while (stencil->column[entry] != j) {
        entry++;
    }
    return entry;
}

static void describe_cell(const afe_element *element, afe_stencil *stencil) {
    const int width = element->width;
    for (int entry = 0; entry < element->nodes * width; entry++) {
        stencil->column[entry] = element->coupled(element, entry / width, entry % width);
    }
    for (int entry = 0; entry < element->nodes * width; entry++) {
        stencil->mirror[entry] =
            find_entry(element, stencil, stencil->column[entry], entry / width);
    }
}

static void describe_facet(const afe_element *element, int side, afe_stencil *stencil) {
    const int size = element->facet_nodes;
    int *nodes = stencil->facet_node + side * size;
    for (int i = 0; i < size; i++) {
        nodes[i] = element->facet_node(element, side, i);
    }
}

advfe_status afe_stencil_create(const afe_element *element, afe_stencil *stencil) {
    const int entries = element->nodes * element->width;
    const int facet_nodes = element->facet_count * element->facet_nodes;
    *stencil = (afe_stencil){0};
    if (!AFE_NEW(stencil->column, entries) || !AFE_NEW(stencil->mirror, entries) ||
        !AFE_NEW(stencil->facet_node, facet_nodes)) {
        return ADVFE_ERROR_MEMORY;
    }
    describe_cell(element, stencil);
    for (int side = 0; side < element->facet_count; side++) {
        describe_facet(element, side, stencil);
    }
    return ADVFE_OK;
}

void afe_stencil_release(afe_stencil *stencil) {
    afe_free(stencil->column);
    afe_free(stencil->mirror);
    afe_free(stencil->facet_node);
}

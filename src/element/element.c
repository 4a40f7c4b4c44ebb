#include "src/element/element.h"

#include "src/element/simplex.h"

/* In the order of their ids. */
static const afe_element *const elements[] = {&afe_linear_segment, &afe_linear_triangle,
                                              &afe_linear_tetrahedron};

enum { ELEMENT_COUNT = sizeof elements / sizeof(const afe_element *) };

const afe_element *afe_element_of_id(int id) {
    return id >= 0 && id < ELEMENT_COUNT ? elements[id] : NULL;
}

const afe_element *afe_element_of_mesh(const advfe_mesh *mesh) {
    for (int id = 0; id < ELEMENT_COUNT; id++) {
        if (elements[id]->shape == mesh->shape && elements[id]->nodes == mesh->nodes_per_cell) {
            return elements[id];
        }
    }
    return NULL;
}

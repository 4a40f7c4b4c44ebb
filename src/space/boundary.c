#include "src/space/boundary.h"

#include "lib/memory.h"

#include <stdio.h>
#include <string.h>

/* The first chosen facet from this one on, or the count of facets. memchr skips the others many at
 * a time. */
static int64_t next_chosen(const afe_space *space, const bool *chosen, int64_t facet) {
    _Static_assert(sizeof *chosen == 1, "a flag is a byte");
    if (!chosen || facet == space->facet_count) {
        return space->facet_count;
    }
    const bool *found = memchr(chosen + facet, true, (size_t)(space->facet_count - facet));
    return found ? found - chosen : space->facet_count;
}

#define FOR_CHOSEN(facet, space, chosen)                                                           \
    for (int64_t facet = next_chosen(space, chosen, 0); (facet) < (space)->facet_count;            \
         (facet) = next_chosen(space, chosen, (facet) + 1))

void afe_boundary_release(afe_boundary_blocks *blocks) {
    afe_free(blocks->facets);
    afe_free(blocks->rows);
    afe_free(blocks->out);
    afe_free(blocks->in);
    *blocks = (afe_boundary_blocks){0};
}

static advfe_status reserve(const afe_element *element, int64_t count,
                            afe_boundary_blocks *blocks) {
    if (count <= blocks->capacity) {
        return ADVFE_OK;
    }
    const int64_t rows = count * element->facet_nodes;
    const int64_t entries = rows * element->facet_width;
    afe_boundary_blocks larger = {.capacity = count};
    if (!AFE_NEW(larger.facets, count) || !AFE_NEW(larger.rows, rows) ||
        !AFE_NEW(larger.out, entries) || !AFE_NEW(larger.in, entries)) {
        afe_boundary_release(&larger);
        return ADVFE_ERROR_MEMORY;
    }
    afe_boundary_release(blocks);
    *blocks = larger;
    return ADVFE_OK;
}

static void find_rows(const afe_space *space, int64_t facet, int32_t *rows) {
    const afe_element *element = space->element;
    const int32_t *points = space->cells + (int64_t)space->facet_cell[facet] * element->nodes;
    const int *nodes = space->stencil.facet_node + space->facets[facet].side * element->facet_nodes;
    for (int i = 0; i < element->facet_nodes; i++) {
        rows[i] = afe_space_row(space, points[nodes[i]]);
    }
}

advfe_status afe_boundary_integrate(const afe_space *space, afe_integrand integrand,
                                    const bool *chosen, afe_boundary_blocks *blocks) {
    const afe_element *element = space->element;
    const afe_integral integral = afe_space_integral(space, integrand);
    int64_t count = 0;
    FOR_CHOSEN(facet, space, chosen) {
        count++;
    }
    AFE_TRY(reserve(element, count, blocks));
    blocks->count = 0;
    FOR_CHOSEN(facet, space, chosen) {
        const int64_t index = blocks->count++;
        blocks->facets[index] = facet;
        find_rows(space, facet, blocks->rows + index * element->facet_nodes);
        const afe_facet_block block = afe_boundary_block(space, blocks, index);
        element->integrate_facet(element, &integral, space->facet_cell[facet],
                                 space->facets[facet].side, block.out, block.in);
    }
    return ADVFE_OK;
}

afe_crossing afe_boundary_find_crossing(const afe_space *space, afe_integrand integrand,
                                        const bool *chosen) {
    const afe_element *element = space->element;
    const afe_integral integral = afe_space_integral(space, integrand);
    afe_crossing fastest = {.speed = 0, .facet = -1};
    FOR_CHOSEN(facet, space, chosen) {
        const double speed = element->normal_speed(element, &integral, space->facet_cell[facet],
                                                   space->facets[facet].side);
        if (speed > fastest.speed) {
            fastest = (afe_crossing){speed, facet};
        }
    }
    return fastest;
}

afe_facet_description afe_boundary_describe(const afe_space *space, int64_t facet) {
    const advfe_mesh *mesh = space->mesh;
    const afe_facet place = space->facets[facet];
    afe_facet_description found = {.cell = place.cell + space->index_base,
                                   .label = "no label: use ADVFE_ALL_LABELS"};
    const int corners = mesh->shape->facet_corners;
    for (int k = 0; k < corners; k++) {
        const int64_t node = afe_mesh_facet_corner(mesh, place, k);
        for (int a = 0; a < mesh->dimension; a++) {
            found.centre[a] += mesh->coordinates[node * mesh->dimension + a] / corners;
        }
    }
    for (int k = 0; k < advfe_mesh_label_count(mesh); k++) {
        const int number = advfe_mesh_label(mesh, k);
        if (afe_mesh_facet_has_label(mesh, place, number)) {
            (void)snprintf(found.label, sizeof found.label, "label %d \"%.80s\"", number,
                           advfe_mesh_label_name(mesh, number));
            break;
        }
    }
    return found;
}

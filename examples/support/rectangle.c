#include "rectangle.h"

#include "options.h"
#include "program.h"
#include <math.h>

rectangle make_rectangle(double height, int aspect, int grid) {
    if (grid < 2) {
        usage_error("--grid must be 2 or more, so that there is an inner node");
    }
    if (((double)aspect * grid + 1) * (grid + 1.0) > ADVFE_MAX_NODES) {
        usage_error("--grid %d gives more than %d nodes", grid, ADVFE_MAX_NODES);
    }
    const int32_t divisions[] = {aspect * grid, grid};
    const double upper[] = {aspect * height, height};
    const int32_t row = divisions[0] + 1;
    rectangle domain = {.plane = {.counts = {row, grid + 1}, .strides = {1, row}, .axes = {0, 1}},
                        .spacing = height / grid};
    require(advfe_mesh_create_box(2, divisions, NULL, upper, 0, &domain.mesh));
    domain.nodes = advfe_mesh_node_count(domain.mesh);
    domain.cells = advfe_mesh_cell_count(domain.mesh);
    return domain;
}

int32_t nearest_node(const rectangle *domain, double x, double y) {
    const int32_t column = (int32_t)lround(x / domain->spacing);
    const int32_t row = (int32_t)lround(y / domain->spacing);
    return column + row * domain->plane.strides[1];
}

void cell_centre(const rectangle *domain, int32_t cell, double centre[2]) {
    const int32_t *corners = advfe_mesh_cells(domain->mesh) + 3 * (int64_t)cell;
    centre[0] = centre[1] = 0;
    for (int corner = 0; corner < 3; corner++) {
        const double *point = advfe_mesh_coordinates(domain->mesh) + 2 * (int64_t)corners[corner];
        centre[0] += point[0] / 3;
        centre[1] += point[1] / 3;
    }
}

double *uniform_on_cells(const rectangle *domain, double value) {
    double *values = allocate((size_t)domain->cells, sizeof *values);
    for (int32_t cell = 0; cell < domain->cells; cell++) {
        values[cell] = value;
    }
    return values;
}

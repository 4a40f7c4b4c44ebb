/* A rectangle of triangles, with its lower left corner at the origin. */
#ifndef EXAMPLES_RECTANGLE_H
#define EXAMPLES_RECTANGLE_H

#include "csv.h"

/* The labels of its sides. */
enum { LEFT = 1, RIGHT, BOTTOM, TOP };

typedef struct {
    advfe_mesh *mesh;
    int32_t nodes, cells;
    grid_plane plane; /* all the nodes */
    double spacing;
} rectangle;

/* It has `grid` intervals across its height, and is `aspect` times as long. Free its mesh. */
rectangle make_rectangle(double height, int aspect, int grid);

int32_t nearest_node(const rectangle *domain, double x, double y);

void cell_centre(const rectangle *domain, int32_t cell, double centre[2]);

/* The same value for each cell. The caller frees them. */
double *uniform_on_cells(const rectangle *domain, double value);

#endif

#include "flow.h"

#include "options.h"
#include "program.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static int is_plane(const advfe_mesh *mesh) {
    return advfe_mesh_dimension(mesh) == 2 && advfe_mesh_nodes_per_cell(mesh) == 3;
}

const char *default_flow(const advfe_mesh *mesh) {
    if (advfe_mesh_masters(mesh) || advfe_mesh_dimension(mesh) == 1) {
        return "uniform";
    }
    return is_plane(mesh) ? "gyre" : "rotation";
}

/* The middle of the mesh's bounding box, and half of its longest side. */
static flow_scales scales_of_box(const advfe_mesh *mesh) {
    const int dimension = advfe_mesh_dimension(mesh);
    flow_scales scales = {.duration = 1, .boundary = ADVFE_BOUNDARY_OPEN};
    for (int axis = 0; axis < dimension; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
            low = fmin(low, advfe_mesh_coordinates(mesh)[node * dimension + axis]);
            high = fmax(high, advfe_mesh_coordinates(mesh)[node * dimension + axis]);
        }
        scales.centre[axis] = (low + high) / 2;
        scales.radius = fmax(scales.radius, (high - low) / 2);
    }
    return scales;
}

static double largest_speed(int dimension, int64_t count, const double *velocity) {
    double largest = 0;
    for (int64_t item = 0; item < count; item++) {
        double speed = 0;
        for (int axis = 0; axis < dimension; axis++) {
            speed = hypot(speed, velocity[item * dimension + axis]);
        }
        largest = fmax(largest, speed);
    }
    return largest;
}

/* These two give a flow to the operators and the snapshot, free it, and return its top speed. */
static double use_velocity(const advfe_mesh *mesh, advfe_operators *operators,
                           advfe_snapshot *snapshot, double *velocity) {
    const int dimension = advfe_mesh_dimension(mesh);
    require(advfe_operators_set_velocity(operators, velocity));
    require(advfe_snapshot_set_field(snapshot, "velocity", dimension, velocity));
    const double speed = largest_speed(dimension, advfe_mesh_node_count(mesh), velocity);
    free(velocity);
    return speed;
}

static double use_stream_function(const advfe_mesh *mesh, advfe_operators *operators,
                                  advfe_snapshot *snapshot, double *stream) {
    require(advfe_operators_set_stream_function(operators, stream));
    const int64_t cells = advfe_mesh_cell_count(mesh);
    double *velocity = allocate((size_t)cells, 2 * sizeof *velocity);
    for (int64_t cell = 0; cell < cells; cell++) {
        const int32_t *node = advfe_mesh_cells(mesh) + 3 * cell;
        const double *a = advfe_mesh_coordinates(mesh) + 2 * (int64_t)node[0];
        const double *b = advfe_mesh_coordinates(mesh) + 2 * (int64_t)node[1];
        const double *c = advfe_mesh_coordinates(mesh) + 2 * (int64_t)node[2];
        const double twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        for (int axis = 0; axis < 2; axis++) { /* (∂ψ/∂y, −∂ψ/∂x) */
            velocity[2 * cell + axis] =
                ((stream[node[2]] - stream[node[0]]) * (b[axis] - a[axis]) -
                 (stream[node[1]] - stream[node[0]]) * (c[axis] - a[axis])) /
                twice_area;
        }
    }
    require(advfe_snapshot_set_field(snapshot, "stream function", 1, stream));
    require(advfe_snapshot_set_cell_field(snapshot, "velocity", 2, velocity));
    const double speed = largest_speed(2, cells, velocity);
    free(velocity);
    free(stream);
    return speed;
}

/* In a disc of radius R, ψ = (R² − r²)/4, which turns once in a time of 4π. The gyre is sped up to
 * turn in a time of 1, and the disc with the same peak gives its radius. */
static double *gyre(const advfe_mesh *mesh, advfe_operators *operators, flow_scales *scales) {
    if (!is_plane(mesh) || advfe_mesh_masters(mesh)) {
        usage_error("the gyre needs a plane mesh of triangles that is not periodic");
    }
    double *stream = gyre_stream_function(mesh, operators);
    int64_t peak = 0;
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        stream[node] *= 4 * PI;
        peak = stream[node] > stream[peak] ? node : peak;
    }
    if (stream[peak] == 0) {
        fail("the gyre needs nodes inside the mesh; refine it, or choose --flow rotation");
    }
    memcpy(scales->centre, advfe_mesh_coordinates(mesh) + 2 * peak, 2 * sizeof(double));
    scales->radius = sqrt(stream[peak] / PI);
    scales->boundary = ADVFE_BOUNDARY_WALL;
    return stream;
}

static double *rigid_motion(const advfe_mesh *mesh, const flow_scales *scales, int turns) {
    const int dimension = advfe_mesh_dimension(mesh);
    if (turns && dimension == 1) {
        usage_error("a line cannot rotate; choose --flow uniform");
    }
    double *velocity = new_field(mesh, dimension);
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        const double *x = advfe_mesh_coordinates(mesh) + node * dimension;
        double *v = velocity + node * dimension;
        v[0] = turns ? 2 * PI * (scales->centre[1] - x[1]) : 2 * scales->radius;
        if (turns) {
            v[1] = 2 * PI * (x[0] - scales->centre[0]);
        }
    }
    return velocity;
}

/* A scalar on a plane mesh is a stream function. */
static double use_node_data(const advfe_mesh *mesh, advfe_operators *operators,
                            advfe_snapshot *snapshot, const char *name) {
    int components, steps;
    if (advfe_mesh_data_shape(mesh, name, &components, &steps) != ADVFE_OK) {
        usage_error("--flow is not gyre, rotation or uniform, and %s", advfe_last_error());
    }
    const int is_stream = components == 1 && is_plane(mesh);
    components = is_stream ? 1 : advfe_mesh_dimension(mesh);
    double *values = new_field(mesh, components);
    require(advfe_mesh_data(mesh, name, 0, components, values, NULL));
    return (is_stream ? use_stream_function : use_velocity)(mesh, operators, snapshot, values);
}

flow_scales set_flow(const advfe_mesh *mesh, advfe_operators *operators, const char *name,
                     advfe_snapshot *snapshot) {
    flow_scales scales = scales_of_box(mesh);
    const int turns = strcmp(name, "rotation") == 0;
    if (strcmp(name, "gyre") == 0) {
        scales.speed =
            use_stream_function(mesh, operators, snapshot, gyre(mesh, operators, &scales));
    } else if (turns || strcmp(name, "uniform") == 0) {
        scales.speed = use_velocity(mesh, operators, snapshot, rigid_motion(mesh, &scales, turns));
    } else {
        scales.speed = use_node_data(mesh, operators, snapshot, name);
        scales.duration = 2 * scales.radius / scales.speed;
    }
    if (scales.speed == 0) {
        fail("the flow '%s' is zero all over this mesh; choose another with --flow", name);
    }
    return scales;
}

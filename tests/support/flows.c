#include "tests/support/flows.h"

#include "tests/support/owned.h"

#include <math.h>
#include <string.h>

void node_position(const advfe_mesh *mesh, int32_t node, double *x) {
    const int dimension = advfe_mesh_dimension(mesh);
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = axis < dimension ? advfe_mesh_coordinates(mesh)[node * dimension + axis] : 0;
    }
}

double *sample_scalar(const advfe_mesh *mesh, scalar_function function) {
    double *values = zeros(advfe_mesh_node_count(mesh));
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        double x[3];
        node_position(mesh, node, x);
        values[node] = function(x);
    }
    return values;
}

double *sample_vector(const advfe_mesh *mesh, vector_function function) {
    const int dimension = advfe_mesh_dimension(mesh);
    double *values = zeros(advfe_mesh_node_count(mesh) * dimension);
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        double x[3], v[3] = {0};
        node_position(mesh, node, x);
        function(x, v);
        memcpy(values + node * dimension, v, (size_t)dimension * sizeof(double));
    }
    return values;
}

void model_velocity(const double *x, double *v) {
    v[0] = sin(M_PI * x[0]) * cos(M_PI * x[1]);
    v[1] = -cos(M_PI * x[0]) * sin(M_PI * x[1]);
}

double model_stream(const double *x) {
    return sin(M_PI * x[0]) * sin(M_PI * x[1]) / M_PI;
}

double model_hill(const double *x) {
    return 2e3 * pow(x[0] * x[1], 2) * pow((1 - x[0]) * (1 - x[1]), 4);
}

void cube_velocity(const double *x, double *v) {
    for (int axis = 0; axis < 3; axis++) {
        v[axis] = (axis == 0 ? 1 : -0.5) * pow(sin(M_PI * x[axis]), 2) *
                  sin(2 * M_PI * x[(axis + 1) % 3]) * sin(2 * M_PI * x[(axis + 2) % 3]);
    }
}

void compressible_velocity(const double *x, double *v) {
    for (int axis = 0; axis < 3; axis++) {
        v[axis] = 2 * x[axis] * (1 - x[axis]) * (0.4 + cos(3 * x[(axis + 1) % 3] + 2 * axis));
    }
}

void uniform_velocity(const double *x, double *v) {
    (void)x;
    for (int axis = 0; axis < 3; axis++) {
        v[axis] = ldexp(1, -axis);
    }
}

void rotation_velocity(const double *x, double *v) {
    v[0] = 0.5 - x[1];
    v[1] = x[0] - 0.5;
}

double smooth_field(const double *x) {
    return 1.5 + sin(3 * x[0] + 2 * x[1] - x[2]);
}

double plateau(const double *x) {
    return hypot(hypot(x[0] - 0.4, fmax(0, fabs(x[1] - 0.2) - 0.2)), x[2] / 2) < 0.25;
}

static int on_a_side(double coordinate) {
    return fabs(coordinate - 0.5) > 0.5 - 1e-14;
}

double *random_stream(const advfe_mesh *mesh, generator *random) {
    double *stream = random_values(random, advfe_mesh_node_count(mesh));
    const int dimension = advfe_mesh_dimension(mesh);
    for (int32_t i = 0; i < advfe_mesh_node_count(mesh) * dimension; i++) {
        if (on_a_side(advfe_mesh_coordinates(mesh)[i])) {
            stream[i / dimension] = 0;
        }
    }
    return stream;
}

double *random_velocity(const advfe_mesh *mesh, generator *random) {
    const int32_t count = advfe_mesh_node_count(mesh) * advfe_mesh_dimension(mesh);
    double *velocity = random_values(random, count);
    for (int32_t i = 0; i < count; i++) {
        if (on_a_side(advfe_mesh_coordinates(mesh)[i])) {
            velocity[i] = 0;
        }
    }
    return velocity;
}

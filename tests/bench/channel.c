#include "channel.h"

#include "program.h"
#include <math.h>

static const double height = 0.41, centre = 0.2, radius = 0.05;

/* The speed rises from 0 on the cylinder over this distance. */
static const double boundary_layer = 0.005;

/* A wave runs down the channel at the speed 1, as a street of vortices would. */
static const double wave_length = 0.4, wave_amplitude = 0.01;

static double undisturbed(double x, double y, double time) {
    const double across = y / height, envelope = sin(PI * across);
    const double parabolic = height * across * across * (2 - 4 * across / 3);
    return parabolic +
           wave_amplitude * envelope * envelope * sin(2 * PI * (x - time) / wave_length);
}

/* How much of the undisturbed flow is left at a distance from the cylinder's axis: as in potential
 * flow nearby, but none on the cylinder, and all from the nearer wall on. */
static double share_left(double distance) {
    const double fading = fmax(0, (centre - distance) / (centre - radius));
    const double displaced = pow(radius / distance * fading * (2 - fading), 2);
    return (1 - displaced) * tanh((distance - radius) / boundary_layer);
}

double *channel_stream(const advfe_mesh *mesh, double time) {
    double *stream = new_field(mesh, 1);
    const double on_cylinder = undisturbed(centre, centre, time);
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        const double *point = advfe_mesh_coordinates(mesh) + 2 * node;
        const double share = share_left(hypot(point[0] - centre, point[1] - centre));
        stream[node] = on_cylinder + share * (undisturbed(point[0], point[1], time) - on_cylinder);
    }
    return stream;
}

void channel_to_square(const double *point, double *in_square) {
    in_square[0] = fmin(point[0] / height, 1);
    in_square[1] = point[1] / height;
}

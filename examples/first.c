/* Carries a hill round a vortex, and checks that the scheme keeps its norm. */
#include <advfe/advfe.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void require(advfe_status status) {
    if (status != ADVFE_OK) {
        fprintf(stderr, "%s\n", advfe_last_error());
        exit(1);
    }
}

int main(void) {
    enum { N = 100, NODES = (N + 1) * (N + 1) };
    static double stream[NODES], field[NODES];
    advfe_mesh *mesh;
    require(advfe_mesh_create_box(2, (int32_t[]){N, N}, NULL, NULL, 0, &mesh));
    const double *point = advfe_mesh_coordinates(mesh), pi = acos(-1);
    for (int node = 0; node < NODES; node++) {
        const double x = point[2 * node], y = point[2 * node + 1];
        stream[node] = sin(pi * x) * sin(pi * y) / pi;
        field[node] = 2e3 * pow(x * y, 2) * pow((1 - x) * (1 - y), 4);
    }

    advfe_operators *flow;
    advfe_stepper *stepper;
    double before, after;
    require(advfe_operators_create(mesh, &flow));
    require(advfe_operators_set_stream_function(flow, stream));
    require(advfe_stepper_create(flow, ADVFE_SCHEME_PADE4, ADVFE_MASS_CONSISTENT, 0.01, &stepper));
    require(advfe_stepper_invariant(stepper, field, &before));
    require(advfe_stepper_advance(stepper, field, 500));
    require(advfe_stepper_invariant(stepper, field, &after));
    printf("norm %.12f at t = 0, %.12f at t = %g\n", before, after, advfe_stepper_time(stepper));

    advfe_stepper_free(stepper);
    advfe_operators_free(flow);
    advfe_mesh_free(mesh);
    return fabs(after / before - 1) < 1e-12 ? 0 : 1;
}

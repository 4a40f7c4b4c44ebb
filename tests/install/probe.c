/* A user's program, in the part of C99 that is C++ too. It reaches ARPACK, CHOLMOD and UMFPACK, so
 * that a static link needs them all. A wave goes round a ring at unit speed. */
#include <advfe/advfe.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 400 };

static void check(advfe_status status) {
    if (status != ADVFE_OK) {
        fprintf(stderr, "%s\n", advfe_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    const int32_t divisions = CELLS;
    const double four_nodes[4] = {0, 1, 0, -1};
    double velocity[CELLS + 1];
    double field[CELLS + 1];
    double norm = 0;
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    advfe_spectrum *spectrum = NULL;
    advfe_stepper *stepper = NULL;
    for (int node = 0; node <= CELLS; node++) {
        velocity[node] = 1;
        field[node] = four_nodes[node % 4];
    }

    check(advfe_mesh_create_box(1, &divisions, NULL, NULL, 1, &mesh));
    check(advfe_operators_create(mesh, &operators));
    check(advfe_operators_set_velocity(operators, velocity));
    check(advfe_spectrum_create(operators, ADVFE_MASS_LUMPED, &spectrum));
    check(advfe_spectrum_bound(spectrum, ADVFE_BOUND_NORM_A, &norm));
    check(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_LUMPED,
                               1.0 / CELLS, &stepper));
    check(advfe_stepper_set_option(stepper, ADVFE_OPTION_SOLVER, ADVFE_SOLVER_DIRECT));
    check(advfe_stepper_advance(stepper, field, 1));
    printf("%s %.3f %.6f %.6f\n", advfe_version(), norm, field[0], field[1]);

    advfe_stepper_free(stepper);
    advfe_spectrum_free(spectrum);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    return advfe_version_number() == ADVFE_VERSION_NUMBER ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Prints what libadvfe-petsc answers, on a ring at unit speed, to each call that would factor. */
#include <advfe/petsc.h>
#include <petscsys.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 8 };

/* So long that the automatic solver would rather factor than iterate. */
static const double courant_number = 1000;

static void check(advfe_status status) {
    if (status != ADVFE_OK) {
        fprintf(stderr, "%s\n", advfe_last_error());
        exit(EXIT_FAILURE);
    }
}

static void print_refusal(advfe_status status) {
    puts(status == ADVFE_ERROR_UNSUPPORTED ? advfe_last_error() : advfe_status_name(status));
}

int main(void) {
    const double four_nodes[4] = {0, 1, 0, -1};
    double velocity[CELLS + 1], field[CELLS + 1], eta = 0;
    int64_t numbers[CELLS + 1];
    for (int node = 0; node <= CELLS; node++) {
        velocity[node] = 1;
        field[node] = four_nodes[node % 4];
        numbers[node] = node;
    }
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    advfe_spectrum *spectrum = NULL;
    advfe_stepper *stepper = NULL;
    PetscCall(PetscInitializeNoArguments());
    check(advfe_mesh_create_box(1, (int32_t[]){CELLS}, NULL, NULL, 1, &mesh));
    check(advfe_operators_create_distributed(MPI_COMM_WORLD, mesh, numbers, &operators));
    check(advfe_operators_set_velocity(operators, velocity));
    check(advfe_spectrum_create(operators, ADVFE_MASS_LUMPED, &spectrum));
    check(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_LUMPED,
                               courant_number / CELLS, &stepper));

    check(advfe_stepper_advance(stepper, field, 1));
    printf("%.15f %.15f\n", field[0], field[1]);
    check(advfe_stepper_set_option(stepper, ADVFE_OPTION_SOLVER, ADVFE_SOLVER_DIRECT));
    print_refusal(advfe_stepper_advance(stepper, field, 1));
    print_refusal(advfe_spectrum_bound(spectrum, ADVFE_BOUND_ETA, &eta));

    advfe_stepper_free(stepper);
    advfe_spectrum_free(spectrum);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    return PetscFinalize();
}

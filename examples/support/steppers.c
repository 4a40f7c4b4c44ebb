#include "steppers.h"

#include "program.h"
#include <stdlib.h>

static void regularize_by_twice_q(const advfe_mesh *mesh, advfe_operators *operators,
                                  advfe_stepper *stepper) {
    csr_matrix q = export_csr(mesh, operators, ADVFE_MATRIX_Q);
    for (int64_t entry = 0; entry < q.entries; entry++) {
        q.values[entry] *= 2;
    }
    require(advfe_stepper_set_regularizer(stepper, q.row_starts, q.columns, q.values, 0));
    free_csr(&q);
}

int is_never_stable(advfe_scheme scheme) {
    return scheme == ADVFE_SCHEME_EULER || scheme == ADVFE_SCHEME_RK2;
}

advfe_stepper *ready_stepper(const advfe_mesh *mesh, advfe_operators *operators,
                             advfe_scheme scheme, advfe_mass mass, double step) {
    advfe_stepper *stepper;
    require(advfe_stepper_create(operators, scheme, mass, step, &stepper));
    if (is_never_stable(scheme)) {
        require(advfe_stepper_set_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 1));
    }
    if (scheme == ADVFE_SCHEME_REGULARIZED_CUSTOM) {
        regularize_by_twice_q(mesh, operators, stepper);
    }
    return stepper;
}

double halved_until_stable(advfe_stepper *stepper, advfe_scheme scheme) {
    double step = advfe_stepper_step(stepper), limit = step;
    if (!is_never_stable(scheme)) {
        require(advfe_stepper_stable_step(stepper, &limit));
    }
    while (step > limit) {
        step /= 2;
    }
    return step;
}

double relative_error(const advfe_mesh *mesh, advfe_operators *operators, advfe_mass mass,
                      const double *field, const double *reference) {
    double *difference = copy_field(mesh, field), error, size;
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        difference[node] -= reference[node];
    }
    require(advfe_field_norm(operators, mass, difference, &error));
    require(advfe_field_norm(operators, mass, reference, &size));
    free(difference);
    return error / size;
}

/* A host uses OpenMP and forks, and only the child loads the library, which so never sees the
 * fork. Python's pools do this. The argument is the path of the shared library. */
#include "tests/host/child.h"
#include "tests/support/check.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Enough cells for a team, also in a child. */
enum { DIVISIONS = 300, NODES = (DIVISIONS + 1) * (DIVISIONS + 1) };

static const char *library_path;

#define LOADED(name) ((__typeof__(name) *)dlsym(library, #name))

/* A constant stays as it is in a uniform flow on a torus. */
static void load_and_step(void) {
    static double velocity[2 * NODES], field[NODES];
    for (int node = 0; node < NODES; node++) {
        velocity[2 * node] = field[node] = 1;
    }
    void *library = dlopen(library_path, RTLD_NOW);
    assert_non_null(library);
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    advfe_stepper *stepper = NULL;
    const int32_t divisions[] = {DIVISIONS, DIVISIONS};
    const unsigned both_axes = 3;
    assert_false(LOADED(advfe_mesh_create_box)(2, divisions, NULL, NULL, both_axes, &mesh));
    assert_false(LOADED(advfe_operators_create)(mesh, &operators));
    assert_false(LOADED(advfe_operators_set_velocity)(operators, velocity));
    assert_false(LOADED(advfe_stepper_create)(operators, ADVFE_SCHEME_RK4, ADVFE_MASS_LUMPED, 1e-3,
                                              &stepper));
    assert_false(LOADED(advfe_stepper_advance)(stepper, field, 1));
    assert_true(field[0] > 1 - 1e-12 && field[0] < 1 + 1e-12);
}

static void a_child_loads_the_library_and_steps(void **state) {
    (void)state;
    atomic_int members = 0;
#pragma omp parallel num_threads(2)
    atomic_fetch_add(&members, 1);
    assert_int_equal(members, 2);
    assert_null(dlopen(library_path, RTLD_NOW | RTLD_NOLOAD));
    assert_passes_in_child(load_and_step);
}

int main(int count, char **arguments) {
    if (count != 2) {
        return EXIT_FAILURE;
    }
    library_path = arguments[1];
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_child_loads_the_library_and_steps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

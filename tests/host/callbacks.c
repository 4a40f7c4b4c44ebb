#include "tests/host/callbacks.h"

typedef struct {
    const double *values;
    int64_t count;
} pattern;

static int pulse(double time, double *values, void *context) {
    const pattern *shape = context;
    for (int64_t k = 0; k < shape->count; k++) {
        values[k] = shape->values[k] * (0.9 + 0.1 * cos(20 * time));
    }
    return 0;
}

static int stop_if_not_finite(int64_t steps, double time, const double *field, void *context) {
    (void)steps;
    (void)time;
    (void)context;
    return !isfinite(field[0]);
}

void use_every_callback(const problem *p, advfe_stepper *stepper) {
    const int64_t length = (int64_t)p->nodes * advfe_stepper_field_count(stepper);
    pattern *shapes = owned_memory(2, sizeof *shapes);
    shapes[0] = (pattern){p->velocity, (int64_t)p->nodes * advfe_mesh_dimension(p->mesh)};
    shapes[1] = (pattern){random_values(&(generator){5}, length), length};
    assert_ok(advfe_stepper_set_velocity_callback(stepper, pulse, &shapes[0]));
    assert_ok(advfe_stepper_set_inflow_callback(stepper, pulse, &shapes[1]));
    assert_ok(advfe_stepper_set_source_callback(stepper, pulse, &shapes[1]));
    assert_ok(advfe_stepper_set_monitor(stepper, 1, stop_if_not_finite, NULL));
}

/* LeVeque's solid-body rotation. Keeping the norm does not keep values in bounds: `crank_nicolson`
 * leaves ripples and negative values. With a range it does not, and nor does `fct`. */
#include "csv.h"
#include "options.h"
#include "program.h"
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double error, least, greatest;
} outcome;

typedef struct {
    const char *name;
    advfe_scheme scheme;
    bool has_range;
} contender;

enum { LINEAR, RANGED, CORRECTED, CONTENDERS };

static const contender contenders[CONTENDERS] = {
    [LINEAR] = {"crank_nicolson", ADVFE_SCHEME_CRANK_NICOLSON, false},
    [RANGED] = {"with a range", ADVFE_SCHEME_CRANK_NICOLSON, true},
    [CORRECTED] = {"fct", ADVFE_SCHEME_FCT, false}};

/* A slotted cylinder, a cone and a hump, each of radius 0.15 and within [0, 1]. */
static double bodies(double x, double y) {
    const double cylinder = hypot(x - 0.5, y - 0.75) / 0.15;
    const double cone = hypot(x - 0.5, y - 0.25) / 0.15;
    const double hump = hypot(x - 0.25, y - 0.5) / 0.15;
    if (cylinder <= 1) {
        return fabs(x - 0.5) >= 0.025 || y >= 0.85;
    }
    if (cone <= 1) {
        return 1 - cone;
    }
    return hump <= 1 ? (1 + cos(PI * hump)) / 4 : 0;
}

/* One turn takes 2π. The flow crosses the sides of the square, so they are open. */
static advfe_operators *make_rotation(advfe_mesh *mesh, double *start) {
    const double *points = advfe_mesh_coordinates(mesh);
    double *velocity = new_field(mesh, 2);
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        const double x = points[2 * node], y = points[2 * node + 1];
        velocity[2 * node] = 0.5 - y;
        velocity[2 * node + 1] = x - 0.5;
        start[node] = bodies(x, y);
    }
    advfe_operators *operators;
    require(advfe_operators_create(mesh, &operators));
    require(advfe_operators_set_velocity(operators, velocity));
    require(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, ADVFE_BOUNDARY_OPEN));
    free(velocity);
    return operators;
}

static void turn(advfe_operators *operators, contender way, double step, int turns, double *field) {
    enum { STAGES = 20 };
    advfe_stepper *stepper;
    require(advfe_stepper_create(operators, way.scheme, ADVFE_MASS_CONSISTENT, step, &stepper));
    if (way.has_range) {
        require(advfe_stepper_set_range(stepper, 0, 0, 1));
    }
    const double end = 2 * PI * turns;
    for (int stage = 0; stage < STAGES; stage++) {
        progress(way.name, (double)stage / STAGES);
        require(
            advfe_stepper_advance_to(stepper, field, step * floor(end * stage / STAGES / step)));
    }
    require(advfe_stepper_advance_to(stepper, field, end));
    progress("", 1);
    advfe_stepper_free(stepper);
}

/* After whole turns the exact solution is the start. The error is ∫|z − z⁰|. */
static outcome judge(const advfe_mesh *mesh, advfe_operators *operators, const double *field,
                     const double *start) {
    outcome result;
    double *distance = new_field(mesh, 1);
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        distance[node] = fabs(field[node] - start[node]);
    }
    require(advfe_field_integral(operators, distance, &result.error));
    field_range(mesh, field, &result.least, &result.greatest);
    free(distance);
    return result;
}

int main(int argc, char **argv) {
    int grid = 128, turns = 1;
    double step = 0;
    const char *folder = "results/rotation";
    const program_option options[] = {
        {"grid", "N", "intervals along a side", .count = &grid},
        {"step", "TAU", "the step (default 0.256 h)", .number = &step},
        {"turns", "N", "whole turns", .count = &turns},
        {"output", "FOLDER", "where the CSV file goes", .text = &folder}};
    parse_options(argc, argv, "Turns three bodies with crank_nicolson, with a range, and with fct.",
                  options, COUNT(options));
    step = step > 0 ? step : 0.256 / grid;

    make_folder(folder);
    advfe_mesh *mesh = unit_box(2, grid);
    const size_t nodes = (size_t)advfe_mesh_node_count(mesh);
    double *fields = new_field(mesh, 1 + CONTENDERS); /* the start, and then each result */
    advfe_operators *operators = make_rotation(mesh, fields);
    outcome results[CONTENDERS];
    printf("  %-16s %-8s %-11s %s\n", "scheme", "error", "least", "greatest");
    for (int i = 0; i < CONTENDERS; i++) {
        double *field = memcpy(fields + (size_t)(i + 1) * nodes, fields, nodes * sizeof *fields);
        turn(operators, contenders[i], step, turns, field);
        results[i] = judge(mesh, operators, field, fields);
        printf("  %-16s %-8.4f %-11.3g %.3f\n", contenders[i].name, results[i].error,
               results[i].least, results[i].greatest);
    }

    FILE *csv = open_csv(folder, "rotation.csv", "x,y,start,crank_nicolson,with a range,fct\n");
    write_plane(csv, mesh, square_plane(grid), fields, 1 + CONTENDERS);
    close_csv(csv);
    free(fields);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    const outcome ranged = results[RANGED], corrected = results[CORRECTED];
    int failures = check(ranged.least >= 0 && ranged.greatest <= 1, "the range holds");
    failures += check(corrected.least >= -1e-12 && corrected.greatest <= 1 + 1e-12,
                      "fct stays within [0, 1]");
    return failures > 0;
}

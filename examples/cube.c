/* The model flow in a cube, on tetrahedra: forwards, and then back to the start. */
#include "csv.h"
#include "options.h"
#include "program.h"
#include "steppers.h"
#include "vortex.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 4 };

typedef struct {
    int grid;
    double step, end;
    const char *folder;
    advfe_mesh *mesh;
    double *frames; /* the field at FRAMES times, from the start to the end */
} cube;

static double frame_time(const cube *run, int frame) {
    return run->end * frame / (FRAMES - 1);
}

static double *frame_field(const cube *run, int frame) {
    return run->frames + (int64_t)frame * advfe_mesh_node_count(run->mesh);
}

/* The plane on which one coordinate is nearest to 1/3, through the top of the hill. */
static void write_slice(const cube *run, int normal, const char *name) {
    const int32_t side = run->grid + 1, strides[] = {1, side, side * side};
    const int first = normal == 0 ? 1 : 0, second = normal == 2 ? 1 : 2;
    const grid_plane plane = {.first = (run->grid + 1) / 3 * strides[normal],
                              .counts = {side, side},
                              .strides = {strides[first], strides[second]},
                              .axes = {first, second}};
    FILE *csv = open_csv(run->folder, name, "");
    fprintf(csv, "%c,%c", "xyz"[first], "xyz"[second]);
    for (int frame = 0; frame < FRAMES; frame++) {
        fprintf(csv, ",t = %g", frame_time(run, frame));
    }
    fputc('\n', csv);
    write_plane(csv, run->mesh, plane, run->frames, FRAMES);
    close_csv(csv);
}

static void write_for_paraview(const cube *run) {
    char path[PATH_SIZE];
    advfe_series *series;
    advfe_snapshot *snapshot;
    require(advfe_series_create(join_path(path, run->folder, "cube.pvd"), &series));
    require(advfe_snapshot_create(run->mesh, &snapshot));
    for (int frame = 0; frame < FRAMES; frame++) {
        require(advfe_snapshot_set_field(snapshot, "w", 1, frame_field(run, frame)));
        require(advfe_series_write(series, frame_time(run, frame), snapshot));
    }
    advfe_snapshot_free(snapshot);
    advfe_series_free(series);
}

/* Fills the frames. Returns the relative change of the scheme's invariant. */
static double go_forwards(const cube *run, advfe_stepper *stepper, double *field) {
    double first = 0, invariant = 0;
    printf("  %-8s %-17s %-10s %s\n", "t", "invariant", "least", "greatest");
    for (int frame = 0; frame < FRAMES; frame++) {
        double least, greatest;
        progress("forwards", (double)frame / FRAMES);
        require(advfe_stepper_advance_to(stepper, field, frame_time(run, frame)));
        require(advfe_stepper_invariant(stepper, field, &invariant));
        memcpy(frame_field(run, frame), field,
               (size_t)advfe_mesh_node_count(run->mesh) * sizeof *field);
        field_range(run->mesh, field, &least, &greatest);
        progress("", 1);
        printf("  %-8.4g %-17.14f %-10.4f %.4f\n", frame_time(run, frame), invariant, least,
               greatest);
        first = frame == 0 ? invariant : first;
    }
    return invariant / first - 1;
}

static int simulate(cube *run, advfe_scheme scheme, advfe_mass mass) {
    advfe_operators *operators = vortex_operators(run->mesh);
    advfe_stepper *stepper = ready_stepper(run->mesh, operators, scheme, mass,
                                           run->step > 0 ? run->step : 0.4 / run->grid);
    /* Whole steps between the frames, so that the way back can retrace the way out. */
    const double longest = run->step > 0 ? run->step : halved_until_stable(stepper, scheme);
    const double steps = (FRAMES - 1) * fmax(1, ceil(frame_time(run, 1) / longest - 1e-9));
    require(advfe_stepper_set_step(stepper, run->end / steps));
    printf("%d nodes, %d tetrahedra; %s, %s mass, %.0f steps of %g\n",
           advfe_mesh_node_count(run->mesh), advfe_mesh_cell_count(run->mesh),
           advfe_scheme_name(scheme), mass_name(mass), steps, run->end / steps);

    double *field = projected_hill(run->mesh, operators);
    const double change = go_forwards(run, stepper, field);
    const double tolerance = 1e-12 * fmax(1, steps / 1000);
    int failures = 0;
    if (advfe_scheme_is_conservative(scheme)) {
        failures += check(fabs(change) < tolerance, "the invariant changed by %.1e", change);
    }
    if (advfe_scheme_is_reversible(scheme)) {
        progress("backwards", 0);
        require(advfe_stepper_set_step(stepper, -run->end / steps));
        require(advfe_stepper_advance_to(stepper, field, 0));
        progress("", 1);
        const double error = relative_error(run->mesh, operators, mass, field, run->frames);
        failures +=
            check(error < 10 * tolerance, "negative steps lead to the start, within %.1e", error);
    }
    free(field);
    advfe_stepper_free(stepper);
    advfe_operators_free(operators);
    return failures;
}

int main(int argc, char **argv) {
    cube run = {.grid = 36, .end = 0.9, .folder = "results/cube"};
    const char *scheme_text = "crank_nicolson", *mass_text = "consistent";
    const program_option options[] = {
        {"grid", "N", "intervals along a side", .count = &run.grid},
        {"scheme", "NAME", "the scheme", .text = &scheme_text},
        {"mass", "NAME", "consistent or lumped", .text = &mass_text},
        {"step", "TAU", "the longest step (default 0.4 h, halved until it is stable)",
         .number = &run.step},
        {"end", "T", "the end time", .number = &run.end},
        {"output", "FOLDER", "where the CSV and VTK files go", .text = &run.folder}};
    parse_options(argc, argv, "Carries a hill through a vortex in the unit cube, and back.",
                  options, COUNT(options));
    check_vortex_grid(run.grid);
    const advfe_scheme scheme = scheme_option(scheme_text);
    const advfe_mass mass = mass_option(mass_text);

    make_folder(run.folder);
    run.mesh = unit_box(3, run.grid);
    run.frames = new_field(run.mesh, FRAMES);
    const int failures = simulate(&run, scheme, mass);
    write_slice(&run, 2, "slice-xy.csv");
    write_slice(&run, 0, "slice-yz.csv");
    write_for_paraview(&run);
    free(run.frames);
    advfe_mesh_free(run.mesh);
    return failures > 0;
}

/* Carries a blob through a Gmsh mesh, and writes a time series for ParaView. */
#include "csv.h"
#include "flow.h"
#include "options.h"
#include "program.h"
#include "steppers.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *mesh, *scheme, *mass, *flow, *boundary, *start, *centre, *folder;
    double width, end, step;
    int frames;
} settings;

/* Takes the one word that is neither an option nor an option's value out of the command line. */
static const char *take_mesh_path(int *argc, char **argv) {
    for (int k = 1; k < *argc; k += strchr(argv[k], '=') ? 1 : 2) {
        if (argv[k][0] != '-') {
            const char *path = argv[k];
            memmove(argv + k, argv + k + 1, (size_t)(*argc - k) * sizeof *argv);
            --*argc;
            return path;
        }
    }
    return NULL;
}

static settings read_settings(int argc, char **argv) {
    settings run = {.scheme = "crank_nicolson",
                    .mass = "consistent",
                    .folder = "results/transport",
                    .frames = 50};
    run.mesh = take_mesh_path(&argc, argv);
    const program_option options[] = {
        {"scheme", "NAME", "the time-stepping scheme", .text = &run.scheme},
        {"mass", "NAME", "consistent or lumped", .text = &run.mass},
        {"flow", "NAME", "gyre, rotation, uniform, or the name of node data", .text = &run.flow},
        {"boundary", "KIND", "wall or open (default: wall for the gyre, else open)",
         .text = &run.boundary},
        {"centre", "X,Y,Z", "the blob starts at the node nearest to this point",
         .text = &run.centre},
        {"width", "W", "the blob's radius at 1/e of its height", .number = &run.width},
        {"start", "NAME", "node data to carry in place of the blob", .text = &run.start},
        {"end", "T", "the end time (default: about one turn or crossing)", .number = &run.end},
        {"step", "TAU", "the longest step (default: a stable and accurate one)",
         .number = &run.step},
        {"frames", "N", "files to write after the first", .count = &run.frames},
        {"output", "FOLDER", "where transport.pvd and its files go", .text = &run.folder}};
    parse_options(argc, argv,
                  "Carries a blob through a Gmsh mesh: transport MESH.msh [OPTION...].\n"
                  "The default flow is a gyre along the coast of a plane mesh, a uniform flow\n"
                  "along x on a line or a periodic mesh, and otherwise a rotation about z.",
                  options, COUNT(options));
    if (!run.mesh) {
        usage_error("name a mesh, such as examples/transport/lagoon.msh");
    }
    if (run.boundary && strcmp(run.boundary, "wall") != 0 && strcmp(run.boundary, "open") != 0) {
        usage_error("--boundary is '%s', but must be wall or open", run.boundary);
    }
    return run;
}

static void read_point(const char *text, int dimension, double *point) {
    const char *next = text;
    for (int axis = 0; axis < dimension; axis++) {
        char *end;
        point[axis] = strtod(next, &end);
        if (end == next || !isfinite(point[axis]) || *end != (axis + 1 < dimension ? ',' : '\0')) {
            usage_error("--centre is '%s', but must be %d numbers with commas between", text,
                        dimension);
        }
        next = end + 1;
    }
}

static double distance_to(const advfe_mesh *mesh, int64_t node, const double *point) {
    const int dimension = advfe_mesh_dimension(mesh);
    double distance = 0;
    for (int axis = 0; axis < dimension; axis++) {
        distance =
            hypot(distance, advfe_mesh_coordinates(mesh)[node * dimension + axis] - point[axis]);
    }
    return distance;
}

/* The blob sits on a node, since the point may lie on land or off a surface. */
static void fill_start(const advfe_mesh *mesh, const settings *run, flow_scales flow,
                       double *field) {
    const int dimension = advfe_mesh_dimension(mesh);
    if (run->start) {
        require(advfe_mesh_data(mesh, run->start, 0, 1, field, NULL));
        return;
    }
    flow.centre[0] -= flow.radius / 2;
    if (run->centre) {
        read_point(run->centre, dimension, flow.centre);
    }
    int64_t nearest = 0;
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        if (distance_to(mesh, node, flow.centre) < distance_to(mesh, nearest, flow.centre)) {
            nearest = node;
        }
    }
    const int32_t *masters = advfe_mesh_masters(mesh);
    const double *centre =
        advfe_mesh_coordinates(mesh) + (masters ? masters[nearest] : nearest) * dimension;
    for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        const double ratio = distance_to(mesh, masters ? masters[node] : node, centre) / run->width;
        field[node] = exp(-ratio * ratio);
    }
}

/* Stable, and short enough that the blob moves a twentieth of its width. A whole number of steps
 * fills a frame; that number is returned. */
static int64_t pick_step(advfe_stepper *stepper, advfe_scheme scheme, const settings *run,
                         double speed) {
    double step = run->step, limit = INFINITY;
    if (step == 0) {
        if (!is_never_stable(scheme)) {
            require(advfe_stepper_stable_step(stepper, &limit));
        }
        step = fmin(0.9 * limit, run->width / (20 * speed));
    }
    const double frame = run->end / run->frames, steps = fmax(1, ceil(frame / step * (1 - 1e-12)));
    if (steps * run->frames > 1e12) {
        fail("a step of %g needs %g steps; choose an earlier --end", step, steps * run->frames);
    }
    require(advfe_stepper_set_step(stepper, frame / steps));
    printf("%s, %s mass: %.0f steps of %.4g to time %.4g\n", run->scheme, run->mass,
           steps * run->frames, frame / steps, run->end);
    return (int64_t)steps;
}

static void report(const char *moment, const advfe_mesh *mesh, advfe_operators *operators,
                   advfe_mass mass, const double *field) {
    double norm, integral, least, greatest;
    require(advfe_field_norm(operators, mass, field, &norm));
    require(advfe_field_integral(operators, field, &integral));
    field_range(mesh, field, &least, &greatest);
    printf("  %-5s norm %.12e, integral %.12e, values %.3g to %.3g\n", moment, norm, integral,
           least, greatest);
}

static void write_frames(const settings *run, advfe_stepper *stepper, int64_t steps_per_frame,
                         advfe_snapshot *snapshot, double *field, const char *path) {
    advfe_series *series;
    make_folder(run->folder);
    require(advfe_series_create(path, &series));
    for (int64_t frame = 0; frame <= run->frames; frame++) {
        require(advfe_stepper_advance(stepper, field, frame > 0 ? steps_per_frame : 0));
        require(advfe_snapshot_set_field(snapshot, "tracer", 1, field));
        require(advfe_series_write(series, advfe_stepper_time(stepper), snapshot));
        progress("transport", (double)frame / run->frames);
    }
    advfe_series_free(series);
}

/* Sets the flow and the boundary, and fills in the settings that follow from them. */
static flow_scales prepare_flow(const advfe_mesh *mesh, advfe_operators *operators,
                                advfe_snapshot *snapshot, settings *run) {
    run->flow = run->flow ? run->flow : default_flow(mesh);
    flow_scales flow = set_flow(mesh, operators, run->flow, snapshot);
    if (run->boundary) {
        flow.boundary =
            strcmp(run->boundary, "wall") == 0 ? ADVFE_BOUNDARY_WALL : ADVFE_BOUNDARY_OPEN;
    }
    require(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, flow.boundary));
    run->width = run->width > 0 ? run->width : flow.radius / 4;
    run->end = run->end > 0 ? run->end : flow.duration;
    printf("%d nodes and %d cells in %dD; flow %s, boundary %s\n", advfe_mesh_node_count(mesh),
           advfe_mesh_cell_count(mesh), advfe_mesh_dimension(mesh), run->flow,
           flow.boundary == ADVFE_BOUNDARY_WALL ? "wall" : "open");
    return flow;
}

int main(int argc, char **argv) {
    settings run = read_settings(argc, argv);
    const advfe_scheme scheme = scheme_option(run.scheme);
    const advfe_mass mass = mass_option(run.mass);
    advfe_mesh *mesh;
    advfe_operators *operators;
    advfe_snapshot *snapshot;
    require(advfe_mesh_read_gmsh(run.mesh, &mesh));
    require(advfe_operators_create(mesh, &operators));
    require(advfe_snapshot_create(mesh, &snapshot));
    double *field = new_field(mesh, 1);
    require(advfe_snapshot_set_field(snapshot, "tracer", 1, field)); /* Viewers show the first. */

    const flow_scales flow = prepare_flow(mesh, operators, snapshot, &run);
    fill_start(mesh, &run, flow, field);
    advfe_stepper *stepper = ready_stepper(mesh, operators, scheme, mass, run.end);
    const int64_t steps_per_frame = pick_step(stepper, scheme, &run, flow.speed);

    char path[PATH_SIZE];
    report("start", mesh, operators, mass, field);
    write_frames(&run, stepper, steps_per_frame, snapshot, field,
                 join_path(path, run.folder, "transport.pvd"));
    report("end", mesh, operators, mass, field);
    printf("Open %s in ParaView.\n", path);

    free(field);
    advfe_stepper_free(stepper);
    advfe_snapshot_free(snapshot);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    return 0;
}

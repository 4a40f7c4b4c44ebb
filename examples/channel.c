/* A host code. It owns its mesh, its flow and its time loop, and hands libadvfe the transport of
 * three tracers through a channel with a bump. */
#include "csv.h"
#include "options.h"
#include "program.h"
#include <math.h>
#include <stdlib.h>

enum { LENGTH = 4 };
enum { INLET = 1, OUTLET = 2 };
enum { STREAKS, PULSES, LEAK, TRACERS };
static const char *const tracer_names[TRACERS] = {"streaks", "pulses", "leak"};

/* The host's own data. Node i + j (along + 1) is the ith along the channel and the jth across. */
typedef struct {
    int32_t along, across;
    int64_t nodes;
    double *points, *velocity, *tracers, *inflow;
} channel;

/* ---- The host's side: geometry, flow and data ---- */

static double floor_height(double x) {
    return 0.35 * exp(-8 * (x - 1.3) * (x - 1.3));
}

/* A pulsating current with a travelling wave. It is constant along both walls. */
static double stream_function(double x, double y, double time) {
    const double height = (y - floor_height(x)) / (1 - floor_height(x));
    const double wave = 0.05 * x * pow(sin(PI * height), 2) * sin(2 * PI * (x - 0.7 * time));
    return (1 + 0.3 * sin(PI * time)) * height + wave;
}

/* Stands in for a flow solver. */
static void solve_flow(channel *host, double time) {
    const double shift = 1e-6;
    for (int64_t node = 0; node < host->nodes; node++) {
        const double x = host->points[2 * node], y = host->points[2 * node + 1];
        const double here = stream_function(x, y, time);
        host->velocity[2 * node] = (stream_function(x, y + shift, time) - here) / shift;
        host->velocity[2 * node + 1] = (here - stream_function(x + shift, y, time)) / shift;
    }
}

static void fill_inflow(channel *host, double time) {
    for (int64_t node = 0; node < host->nodes; node += host->along + 1) {
        host->inflow[STREAKS * host->nodes + node] = sin(7 * PI * host->points[2 * node + 1]) < 0;
        host->inflow[PULSES * host->nodes + node] = fmod(time, 0.8) < 0.3;
    }
}

static channel make_channel(int across) {
    if (((double)LENGTH * across + 1) * (across + 1.0) > ADVFE_MAX_NODES) {
        usage_error("--grid %d gives more than %d nodes", across, ADVFE_MAX_NODES);
    }
    channel host = {.along = LENGTH * across, .across = across};
    host.nodes = (int64_t)(host.along + 1) * (across + 1);
    host.points = allocate((size_t)host.nodes, 2 * sizeof(double));
    host.velocity = allocate((size_t)host.nodes, 2 * sizeof(double));
    host.tracers = allocate((size_t)host.nodes, TRACERS * sizeof(double));
    host.inflow = allocate((size_t)host.nodes, TRACERS * sizeof(double));
    double *point = host.points;
    for (int32_t j = 0; j <= across; j++) {
        for (int32_t i = 0; i <= host.along; i++, point += 2) {
            point[0] = (double)i / across;
            point[1] = floor_height(point[0]) + (1 - floor_height(point[0])) * j / across;
        }
    }
    return host;
}

/* ---- The hand-over ---- */

static void label_end(const channel *host, advfe_mesh *mesh, int label, const char *name,
                      int32_t i) {
    int32_t *edges = allocate((size_t)host->across, 2 * sizeof *edges);
    for (int32_t j = 0; j < host->across; j++) {
        edges[2 * j] = i + j * (host->along + 1);
        edges[2 * j + 1] = i + (j + 1) * (host->along + 1);
    }
    require(advfe_mesh_add_label(mesh, label, name, host->across, edges, 0));
    free(edges);
}

static advfe_mesh *make_mesh(const channel *host) {
    const int32_t row = host->along + 1, triangles = 2 * host->along * host->across;
    const int32_t corners[] = {0, 1, row + 1, 0, row + 1, row};
    int32_t *cells = allocate((size_t)triangles, 3 * sizeof *cells), *next = cells;
    for (int32_t j = 0; j < host->across; j++) {
        for (int32_t i = 0; i < host->along; i++) {
            for (int corner = 0; corner < COUNT(corners); corner++) {
                *next++ = i + j * row + corners[corner];
            }
        }
    }
    advfe_mesh *mesh;
    require(
        advfe_mesh_create(2, (int32_t)host->nodes, host->points, 3, triangles, cells, 0, &mesh));
    free(cells);
    label_end(host, mesh, INLET, "inlet", 0);
    label_end(host, mesh, OUTLET, "outlet", host->along);
    return mesh;
}

/* The conservative form closes the balance although the nodal velocity has some divergence. */
static advfe_operators *make_operators(advfe_mesh *mesh) {
    advfe_operators *operators;
    require(advfe_operators_create(mesh, &operators));
    require(advfe_operators_set_form(operators, ADVFE_FORM_CONSERVATIVE));
    require(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, ADVFE_BOUNDARY_WALL));
    require(advfe_operators_set_boundary(operators, INLET, ADVFE_BOUNDARY_OPEN));
    require(advfe_operators_set_boundary(operators, OUTLET, ADVFE_BOUNDARY_OPEN));
    return operators;
}

static advfe_stepper *make_stepper(const channel *host, advfe_operators *operators) {
    advfe_stepper *stepper;
    require(advfe_stepper_create(operators, ADVFE_SCHEME_FCT, ADVFE_MASS_LUMPED, 1, &stepper));
    require(advfe_stepper_set_field_count(stepper, TRACERS));
    double *source = allocate((size_t)host->nodes, TRACERS * sizeof *source);
    for (int64_t node = 0; node < host->nodes; node++) {
        const double distance =
            hypot(host->points[2 * node] - 0.5, host->points[2 * node + 1] - 0.4);
        source[LEAK * host->nodes + node] = 6 * fmax(0, 1 - distance / 0.12);
    }
    require(advfe_stepper_set_source(stepper, source));
    free(source);
    return stepper;
}

/* The velocity and the inflow are those of mid-step. The length of the step comes from the last
 * velocity, so it keeps a margin. */
static void time_loop(channel *host, advfe_operators *operators, advfe_stepper *stepper,
                      double end) {
    solve_flow(host, 0);
    require(advfe_operators_set_velocity(operators, host->velocity));
    double time = 0;
    while (time < end) {
        double step;
        require(advfe_stepper_safe_step(stepper, &step));
        const double next = fmin(time + 0.8 * step, end), middle = (time + next) / 2;
        solve_flow(host, middle);
        fill_inflow(host, middle);
        require(advfe_operators_set_velocity(operators, host->velocity));
        require(advfe_stepper_set_inflow(stepper, host->inflow));
        require(advfe_stepper_set_step(stepper, next - time));
        const advfe_status status = advfe_stepper_advance(stepper, host->tracers, 1);
        if (status == ADVFE_ERROR_UNSTABLE) {
            continue; /* nothing has changed: try again, with a step from the new velocity */
        }
        require(status);
        time = next;
        progress("channel", time / end);
    }
}

/* The channel starts empty, so it must hold what came in and has not left. */
static int audit(const channel *host, const advfe_mesh *mesh, advfe_operators *operators,
                 const advfe_stepper *stepper) {
    double in[TRACERS], out[TRACERS], added[TRACERS];
    int64_t steps;
    require(advfe_stepper_counter(stepper, ADVFE_COUNTER_STEPS, &steps));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, in));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_OUTFLOW, out));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_SOURCE, added));
    printf("%lld nodes, %lld steps, each with a new velocity\n", (long long)host->nodes,
           (long long)steps);
    printf("  %-8s %-9s %-9s %-9s %-9s %-9s %s\n", "tracer", "inflow", "outflow", "source", "held",
           "gap", "least");
    int is_balanced = 1, is_positive = 1;
    for (int tracer = 0; tracer < TRACERS; tracer++) {
        const double *field = host->tracers + tracer * host->nodes;
        double held, least, greatest;
        require(advfe_field_integral(operators, field, &held));
        field_range(mesh, field, &least, &greatest);
        const double gap = fabs(in[tracer] - out[tracer] + added[tracer] - held);
        printf("  %-8s %-9.6f %-9.6f %-9.6f %-9.6f %-9.1e %.1e\n", tracer_names[tracer], in[tracer],
               out[tracer], added[tracer], held, gap, least);
        is_balanced &= gap <= 1e-12 * (in[tracer] + added[tracer]);
        is_positive &= least >= -1e-14 * greatest;
    }
    const int failures = check(is_balanced, "each balance closes to 1e-12");
    return failures + check(is_positive, "no concentration is negative beyond round-off");
}

int main(int argc, char **argv) {
    int grid = 64;
    double end = 5;
    const char *folder = "results/channel";
    const program_option options[] = {
        {"grid", "N", "intervals across the channel", .count = &grid},
        {"end", "T", "the end time", .number = &end},
        {"output", "FOLDER", "where the CSV file goes", .text = &folder}};
    parse_options(argc, argv, "Carries three tracers through a channel, in an unsteady flow.",
                  options, COUNT(options));

    channel host = make_channel(grid);
    make_folder(folder);
    advfe_mesh *mesh = make_mesh(&host);
    advfe_operators *operators = make_operators(mesh);
    advfe_stepper *stepper = make_stepper(&host, operators);
    time_loop(&host, operators, stepper, end);
    const int failures = audit(&host, mesh, operators, stepper);

    const grid_plane plane = {
        .counts = {host.along + 1, grid + 1}, .strides = {1, host.along + 1}, .axes = {0, 1}};
    FILE *csv = open_csv(folder, "channel.csv", "x,y,streaks,pulses,leak\n");
    write_plane(csv, mesh, plane, host.tracers, TRACERS);
    close_csv(csv);

    advfe_stepper_free(stepper);
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    free(host.points);
    free(host.velocity);
    free(host.tracers);
    free(host.inflow);
    return failures > 0;
}

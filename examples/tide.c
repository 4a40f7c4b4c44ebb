/* Salt in a tidal basin, seen from above, in metres and seconds. The sea is on the left, and a
 * river enters on the right. The weight is the depth, which rises and falls with the tide. */
#include "options.h"
#include "poisson.h"
#include "rectangle.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 2000, ASPECT = 3, LENGTH = ASPECT * WIDTH, STEPS_PER_TIDE = 60 };
/* The second field starts as 1 and enters as 1. It must stay so, and its amount is the volume. */
enum { SALT, WATER, FIELDS };
enum { HIGH_WATER, LOW_WATER, DEPTH, MAPS };

static const double period = 12.42 * 3600, amplitude = 1.2;
static const double discharge = 150, sea_salinity = 35, mixing = 10;

/* The basin is short beside the tidal wave, so its surface stays level. Time 0 is low water. */
static double level(double time) {
    return -amplitude * cos(2 * PI * time / period);
}

static double channel_y(double x) {
    return WIDTH * (0.5 + 0.25 * sin(3 * PI * x / LENGTH));
}

/* A channel winds between flats, and shoals inland. */
static double mean_depth(const double point[2]) {
    const double off_channel = (point[1] - channel_y(point[0])) / (0.15 * WIDTH);
    return 2 + (8 - 4 * point[0] / LENGTH) * exp(-off_channel * off_channel);
}

static void fill_depth(const rectangle *basin, double height, double *depth) {
    for (int64_t node = 0; node < basin->nodes; node++) {
        depth[node] = mean_depth(advfe_mesh_coordinates(basin->mesh) + 2 * node) + height;
    }
}

/* ---- The host's flow: depth × velocity on each cell ---- */

typedef struct {
    double *of_river;
    double *of_rise; /* for a level that rises at unit speed */
    double *total;
} basin_flow;

/* Friction holds the flow back on the flats: by Manning's law, it goes as depth^(5/3). */
static basin_flow make_flow(const rectangle *basin, const double *river) {
    double *conveyance = uniform_on_cells(basin, 0);
    double *storage = new_field(basin->mesh, 1);
    const double cell_area = advfe_mesh_measure(basin->mesh) / basin->cells;
    for (int32_t cell = 0; cell < basin->cells; cell++) {
        double centre[2];
        cell_centre(basin, cell, centre);
        conveyance[cell] = pow(mean_depth(centre), 5.0 / 3);
        for (int corner = 0; corner < 3; corner++) {
            storage[advfe_mesh_cells(basin->mesh)[3 * (int64_t)cell + corner]] -= cell_area / 3;
        }
    }
    const int sea[] = {LEFT};
    poisson problem = make_poisson(basin->mesh, conveyance, sea, COUNT(sea));
    double *potential = new_field(basin->mesh, 1);
    basin_flow flow = {.total = allocate((size_t)basin->cells, 2 * sizeof(double))};
    solve_poisson(&problem, river, potential);
    flow.of_river = cell_flux(basin->mesh, conveyance, potential);
    solve_poisson(&problem, storage, potential);
    flow.of_rise = cell_flux(basin->mesh, conveyance, potential);
    free(potential);
    free_poisson(&problem);
    free(storage);
    free(conveyance);
    return flow;
}

/* ---- The transport ---- */

static advfe_operators *make_operators(const rectangle *basin, const double *river) {
    double *diffusion = uniform_on_cells(basin, mixing), *depth = new_field(basin->mesh, 1);
    fill_depth(basin, level(0), depth);
    advfe_operators *operators;
    require(advfe_operators_create(basin->mesh, &operators));
    require(advfe_operators_set_form(operators, ADVFE_FORM_BALANCED));
    require(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, ADVFE_BOUNDARY_WALL));
    require(advfe_operators_set_boundary(operators, LEFT, ADVFE_BOUNDARY_OPEN));
    require(advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_WEIGHT, ADVFE_ON_NODES,
                                            depth));
    require(advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_DIFFUSION, ADVFE_ON_CELLS,
                                            diffusion));
    require(
        advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_WELLS, ADVFE_ON_NODES, river));
    free(depth);
    free(diffusion);
    return operators;
}

/* The salinity falls evenly from the sea to the river, so the start serves as inflow values too.
 * The caller frees it. */
static double *start_fields(const rectangle *basin) {
    double *fields = new_field(basin->mesh, FIELDS);
    for (int64_t node = 0; node < basin->nodes; node++) {
        const double x = advfe_mesh_coordinates(basin->mesh)[2 * node];
        fields[SALT * (int64_t)basin->nodes + node] = sea_salinity * (1 - x / LENGTH);
        fields[WATER * (int64_t)basin->nodes + node] = 1;
    }
    return fields;
}

/* The host gives the depth at both ends of the step, and the mean flow between them. */
static void take_step(const rectangle *basin, const basin_flow *flow, advfe_operators *operators,
                      advfe_stepper *stepper, double *fields) {
    const double start = advfe_stepper_time(stepper), end = start + advfe_stepper_step(stepper);
    double *start_depth = new_field(basin->mesh, 1), *end_depth = new_field(basin->mesh, 1);
    fill_depth(basin, level(start), start_depth);
    fill_depth(basin, level(end), end_depth);
    const double rise = (level(end) - level(start)) / (end - start);
    for (int64_t at = 0; at < 2 * (int64_t)basin->cells; at++) {
        flow->total[at] = flow->of_river[at] + rise * flow->of_rise[at];
    }
    require(advfe_operators_set_weight_span(operators, ADVFE_ON_NODES, start, start_depth, end,
                                            end_depth));
    require(advfe_operators_set_cell_velocity(operators, flow->total));
    require(advfe_stepper_advance(stepper, fields, 1));
    free(end_depth);
    free(start_depth);
}

/* The salt in the basin, less what has come in, plus what has left: it must not change. There is
 * dilution only on a grid so coarse that the flow through the mouth is far from the tide's. */
static double salt_accounted(advfe_operators *operators, const advfe_stepper *stepper,
                             const double *fields) {
    double held, in[FIELDS], out[FIELDS], dilution[FIELDS];
    require(advfe_field_integral(operators, fields, &held));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, in));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_OUTFLOW, out));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_DILUTION, dilution));
    return held - in[SALT] + out[SALT] - dilution[SALT];
}

/* The run ends at high water, so the sea has had the river's water less one tidal prism. */
static int audit(const rectangle *basin, advfe_operators *operators, const advfe_stepper *stepper,
                 const double *fields, double start_salt) {
    const double river_volume = discharge * advfe_stepper_time(stepper);
    const double prism = 2 * amplitude * LENGTH * WIDTH;
    double to_sea[FIELDS], least, greatest;
    require(advfe_stepper_boundary_flux(stepper, LEFT, to_sea));
    field_range(basin->mesh, fields + WATER * (int64_t)basin->nodes, &least, &greatest);
    printf("In millions of m³: the river gave %.2f, the basin gained %.2f, the sea took %.2f.\n",
           river_volume / 1e6, prism / 1e6, to_sea[WATER] / 1e6);

    const double drift = fmax(greatest - 1, 1 - least);
    const double gap = fabs(salt_accounted(operators, stepper, fields) / start_salt - 1);
    const double mismatch = fabs(river_volume - prism - to_sea[WATER]) / fmax(river_volume, prism);
    int failures = check(drift <= 1e-12, "a constant is kept to 1e-12: %.1e", drift);
    failures += check(gap <= 1e-12, "the balance of salt closes to 1e-12: %.1e", gap);
    failures += check(mismatch <= 0.01, "the volumes agree to 1%%: %.1e", mismatch);
    return failures;
}

int main(int argc, char **argv) {
    int grid = 32, tides = 5;
    const char *folder = "results/tide";
    const program_option options[] = {
        {"grid", "N", "intervals across the basin", .count = &grid},
        {"tides", "N", "the high water at which the run ends", .count = &tides},
        {"output", "FOLDER", "where the CSV files go", .text = &folder}};
    parse_options(argc, argv, "Carries salt in a tidal basin whose depth changes.", options,
                  COUNT(options));

    const rectangle basin = make_rectangle(WIDTH, ASPECT, grid);
    FILE *gauge = open_csv(folder, "gauge.csv", "hours,level,salinity\n");
    const int32_t gauge_node = nearest_node(&basin, LENGTH / 2.0, channel_y(LENGTH / 2.0));
    double *river = new_field(basin.mesh, 1);
    river[nearest_node(&basin, LENGTH, channel_y(LENGTH))] = discharge;
    const basin_flow flow = make_flow(&basin, river);
    advfe_operators *operators = make_operators(&basin, river);
    double *fields = start_fields(&basin), *maps = new_field(basin.mesh, MAPS);
    advfe_stepper *stepper;
    require(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_CONSISTENT,
                                 period / STEPS_PER_TIDE, &stepper));
    require(advfe_stepper_set_field_count(stepper, FIELDS));
    require(advfe_stepper_set_inflow(stepper, fields));
    const double start_salt = salt_accounted(operators, stepper, fields);

    const size_t field_size = (size_t)basin.nodes * sizeof *fields;
    const int64_t steps = (int64_t)tides * STEPS_PER_TIDE - STEPS_PER_TIDE / 2;
    for (int64_t done = 0; done < steps; done++) {
        if (done % STEPS_PER_TIDE == 0) {
            memcpy(maps + LOW_WATER * (int64_t)basin.nodes, fields, field_size);
        }
        take_step(&basin, &flow, operators, stepper, fields);
        const double time = advfe_stepper_time(stepper);
        fprintf(gauge, "%.7g,%.7g,%.7g\n", time / 3600, level(time), fields[gauge_node]);
        progress("tide", (double)(done + 1) / (double)steps);
    }
    close_csv(gauge);
    memcpy(maps + HIGH_WATER * (int64_t)basin.nodes, fields, field_size);
    fill_depth(&basin, 0, maps + DEPTH * (int64_t)basin.nodes);
    FILE *csv = open_csv(folder, "tide.csv", "x,y,high water,low water,depth\n");
    write_plane(csv, basin.mesh, basin.plane, maps, MAPS);
    close_csv(csv);
    const int failures = audit(&basin, operators, stepper, fields, start_salt);

    free(maps);
    free(fields);
    free(flow.total);
    free(flow.of_rise);
    free(flow.of_river);
    free(river);
    advfe_stepper_free(stepper);
    advfe_operators_free(operators);
    advfe_mesh_free(basin.mesh);
    return failures > 0;
}

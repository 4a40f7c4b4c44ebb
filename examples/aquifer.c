/* A spill travels through a layered aquifer to a well. This is a vertical section, in metres and
 * days; amounts are for each metre of its width. */
#include "options.h"
#include "poisson.h"
#include "rectangle.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HEIGHT = 40, ASPECT = 4, STEPS = 300, SNAPSHOTS = 3 };
static const int snapshot_steps[SNAPSHOTS] = {40, 100, 140};
static const double step = 2;

typedef struct {
    double conductivity, porosity;
} soil;

static const soil sand = {10, 0.3}, clay = {0.02, 0.45}, gravel = {30, 0.25};
static const double head_drop = 1.5;
static const double pumping = 7, well_x = 130, screen_bottom = 4, screen_top = 12;
/* The dispersivities along and across the flow, and the molecular diffusion. */
static const double along = 1, across = 0.1, molecular = 1e-4;
static const double decay_rate = 1e-3;
static const double spill_days = 60, spill_y = 28, spill_radius = 5;

/* Sand lies over gravel. The clay between them has a window. Both triangles of a square have the
 * same soil, so that the layers are level on any grid. */
static soil soil_of(const rectangle *section, int32_t cell) {
    double centre[2];
    cell_centre(section, cell, centre);
    for (int axis = 0; axis < 2; axis++) {
        centre[axis] = (floor(centre[axis] / section->spacing) + 0.5) * section->spacing;
    }
    if (centre[1] < 16) {
        return gravel;
    }
    const bool is_window = centre[0] > 70 && centre[0] < 90;
    return centre[1] < 22 && !is_window ? clay : sand;
}

/* The nodes of the screen share the pumping evenly. The caller frees the rates. */
static double *well_rates(const rectangle *section) {
    const int32_t lowest = nearest_node(section, well_x, screen_bottom);
    const int32_t highest = nearest_node(section, well_x, screen_top);
    const int32_t row = section->plane.strides[1];
    const int32_t count = (highest - lowest) / row + 1;
    double *rates = new_field(section->mesh, 1);
    for (int32_t node = lowest; node <= highest; node += row) {
        rates[node] = -pumping / count;
    }
    return rates;
}

/* The flux of Darcy's law on each cell, with a head given at both ends. The caller frees it. */
static double *darcy_flux(const rectangle *section, const double *wells) {
    double *conductivity = uniform_on_cells(section, 0);
    for (int32_t cell = 0; cell < section->cells; cell++) {
        conductivity[cell] = soil_of(section, cell).conductivity;
    }
    double *head = new_field(section->mesh, 1);
    for (int32_t node = 0; node < section->nodes; node += section->plane.strides[1]) {
        head[node] = head_drop;
    }
    const int ends[] = {LEFT, RIGHT};
    poisson problem = make_poisson(section->mesh, conductivity, ends, COUNT(ends));
    solve_poisson(&problem, wells, head);
    double *flux = cell_flux(section->mesh, conductivity, head);
    free_poisson(&problem);
    free(head);
    free(conductivity);
    return flux;
}

/* Scheidegger's tensor, for the velocity in the pores. */
static void dispersion(const double flux[2], double porosity, double tensor[4]) {
    const double u = flux[0] / porosity, v = flux[1] / porosity;
    const double speed = hypot(u, v);
    const double isotropic = molecular + across * speed;
    const double directed = speed > 0 ? (along - across) / speed : 0;
    tensor[0] = isotropic + directed * u * u;
    tensor[1] = tensor[2] = directed * u * v;
    tensor[3] = isotropic + directed * v * v;
}

static advfe_operators *make_operators(const rectangle *section, const double *wells) {
    double *flux = darcy_flux(section, wells);
    double *porosity = uniform_on_cells(section, 0);
    double *decay = uniform_on_cells(section, decay_rate);
    double *tensors = allocate((size_t)section->cells, 4 * sizeof *tensors);
    for (int32_t cell = 0; cell < section->cells; cell++) {
        porosity[cell] = soil_of(section, cell).porosity;
        dispersion(flux + 2 * (int64_t)cell, porosity[cell], tensors + 4 * (int64_t)cell);
    }
    advfe_operators *operators;
    require(advfe_operators_create(section->mesh, &operators));
    require(advfe_operators_set_form(operators, ADVFE_FORM_BALANCED));
    require(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, ADVFE_BOUNDARY_WALL));
    require(advfe_operators_set_boundary(operators, LEFT, ADVFE_BOUNDARY_OPEN));
    require(advfe_operators_set_boundary(operators, RIGHT, ADVFE_BOUNDARY_OPEN));
    require(advfe_operators_set_cell_velocity(operators, flux));
    require(advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_WEIGHT, ADVFE_ON_CELLS,
                                            porosity));
    require(advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_DIFFUSION_TENSOR,
                                            ADVFE_ON_CELLS, tensors));
    require(
        advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_DECAY, ADVFE_ON_CELLS, decay));
    require(
        advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_WELLS, ADVFE_ON_NODES, wells));
    free(tensors);
    free(decay);
    free(porosity);
    free(flux);
    return operators;
}

/* The spill enters the sand on the left. It rises to 1 and falls again. */
static int spill(double time, double *values, void *context) {
    const rectangle *section = context;
    const double strength = time < spill_days ? pow(sin(PI * time / spill_days), 2) : 0;
    for (int32_t node = 0; node < section->nodes; node += section->plane.strides[1]) {
        const double y = advfe_mesh_coordinates(section->mesh)[2 * (int64_t)node + 1];
        values[node] = strength * fmax(0, 1 - pow((y - spill_y) / spill_radius, 2));
    }
    return 0;
}

/* The concentration in the pumped water. */
static double well_concentration(const rectangle *section, const double *wells,
                                 const double *plume) {
    double taken = 0;
    for (int32_t node = 0; node < section->nodes; node++) {
        taken -= wells[node] * plume[node];
    }
    return taken / pumping;
}

/* Where the solute has gone so far. */
typedef struct {
    double entered, pumped, passed, decayed, held;
} budget;

static budget read_budget(advfe_operators *operators, const advfe_stepper *stepper,
                          const double *plume) {
    budget solute;
    double outflow;
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, &solute.entered));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_OUTFLOW, &outflow));
    require(advfe_stepper_balance(stepper, ADVFE_BALANCE_DECAY, &solute.decayed));
    require(advfe_stepper_boundary_flux(stepper, RIGHT, &solute.passed));
    require(advfe_field_integral(operators, plume, &solute.held));
    solute.pumped = outflow - solute.passed;
    return solute;
}

/* `sampled` is the area under the breakthrough curve, times the pumping. */
static int audit(advfe_operators *operators, budget solute, double sampled) {
    double correction;
    require(advfe_operators_correction_size(operators, &correction));
    printf("Balancing corrects the flow by %.1e of itself.\n", correction);
    printf("Of the %.4f that entered, after %g days:\n", solute.entered, STEPS * step);
    const double percent = 100 / solute.entered;
    printf("  %.1f%% pumped, %.1f%% past the well, %.1f%% decayed, %.1f%% still held\n",
           percent * solute.pumped, percent * solute.passed, percent * solute.decayed,
           percent * solute.held);
    const double found = solute.pumped + solute.passed + solute.decayed + solute.held;
    const double gap = fabs(found / solute.entered - 1);
    const int failures = check(gap <= 1e-12, "the balance closes to 1e-12: %.1e", gap);
    const double mismatch = fabs(sampled / solute.pumped - 1);
    return failures + check(mismatch <= 1e-3,
                            "the breakthrough curve holds what was pumped, to 1e-3: %.1e",
                            mismatch);
}

static void write_plumes(const char *folder, const rectangle *section, const double *snapshots) {
    FILE *csv = open_csv(folder, "plume.csv", "x,y");
    for (int snapshot = 0; snapshot < SNAPSHOTS; snapshot++) {
        fprintf(csv, ",day %g", snapshot_steps[snapshot] * step);
    }
    fputc('\n', csv);
    write_plane(csv, section->mesh, section->plane, snapshots, SNAPSHOTS);
    close_csv(csv);
}

int main(int argc, char **argv) {
    int grid = 40;
    const char *folder = "results/aquifer";
    const program_option options[] = {
        {"grid", "N", "intervals from bottom to top", .count = &grid},
        {"output", "FOLDER", "where the CSV files go", .text = &folder}};
    parse_options(argc, argv, "Carries a spill through a layered aquifer to a well.", options,
                  COUNT(options));
    if (grid < 3) {
        usage_error("--grid must be 3 or more, so that a node lies in the spill");
    }

    rectangle section = make_rectangle(HEIGHT, ASPECT, grid);
    FILE *curve = open_csv(folder, "breakthrough.csv", "day,well,pumped,passed,decayed,held\n");
    double *wells = well_rates(&section);
    advfe_operators *operators = make_operators(&section, wells);
    advfe_stepper *stepper;
    require(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_CONSISTENT,
                                 step, &stepper));
    require(advfe_stepper_set_inflow_callback(stepper, spill, &section));

    double *plume = new_field(section.mesh, 1), *snapshots = new_field(section.mesh, SNAPSHOTS);
    double sampled = 0, before = 0;
    int64_t kept = 0;
    for (int done = 1; done <= STEPS; done++) {
        require(advfe_stepper_advance(stepper, plume, 1));
        const double now = well_concentration(&section, wells, plume);
        sampled += pumping * step * (before + now) / 2;
        before = now;
        const budget solute = read_budget(operators, stepper, plume);
        fprintf(curve, "%g,%.7g,%.7g,%.7g,%.7g,%.7g\n", done * step, now, solute.pumped,
                solute.passed, solute.decayed, solute.held);
        if (kept < SNAPSHOTS && done == snapshot_steps[kept]) {
            memcpy(snapshots + kept * section.nodes, plume, (size_t)section.nodes * sizeof *plume);
            kept++;
        }
        progress("aquifer", (double)done / STEPS);
    }
    close_csv(curve);
    write_plumes(folder, &section, snapshots);
    const int failures = audit(operators, read_budget(operators, stepper, plume), sampled);

    free(snapshots);
    free(plume);
    free(wells);
    advfe_stepper_free(stepper);
    advfe_operators_free(operators);
    advfe_mesh_free(section.mesh);
    return failures > 0;
}

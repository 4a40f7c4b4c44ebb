/* Convection in a unit box that is heated from below, at infinite Prandtl number and with free
 * slip: case 1a of Blankenbach et al., Geophys. J. Int. 98 (1989). libadvfe carries the
 * temperature T. The flow follows from −Δω = Ra ∂T/∂x and −Δψ = ω, with ω = ψ = 0 on the walls. */
#include "options.h"
#include "poisson.h"
#include "rectangle.h"
#include <math.h>
#include <stdlib.h>

static const double rayleigh = 1e4;
/* The benchmark's steady state, and how close the run must come. */
static const double published_nusselt = 4.884409, published_speed = 42.864947, tolerance = 0.005;
/* The flow lags the temperature by a step, which must be short beside the time in which the roll
 * grows, 4π²/Ra. */
static const double step = 1.5e-3;
enum { STEPS = 200 };
enum { TEMPERATURE, STREAM_FUNCTION, MAPS };

/* ---- The host's flow ---- */

typedef struct {
    poisson laplacian;
    advfe_operators *integrals; /* its M gives ∫ w χi, and its K gives Ra ∫ ∂w/∂x χi */
    double *load, *vorticity;
} stokes;

static stokes make_stokes(const rectangle *box) {
    const int walls[] = {LEFT, RIGHT, BOTTOM, TOP};
    double *ones = uniform_on_cells(box, 1), *along_x = new_field(box->mesh, 2);
    stokes flow = {.laplacian = make_poisson(box->mesh, ones, walls, COUNT(walls)),
                   .load = new_field(box->mesh, 1),
                   .vorticity = new_field(box->mesh, 1)};
    for (int64_t node = 0; node < box->nodes; node++) {
        along_x[2 * node] = rayleigh;
    }
    require(advfe_operators_create(box->mesh, &flow.integrals));
    require(advfe_operators_set_form(flow.integrals, ADVFE_FORM_CONVECTIVE));
    require(advfe_operators_set_velocity(flow.integrals, along_x));
    free(along_x);
    free(ones);
    return flow;
}

static void free_stokes(stokes *flow) {
    free_poisson(&flow->laplacian);
    advfe_operators_free(flow->integrals);
    free(flow->load);
    free(flow->vorticity);
}

/* Returns the root mean square of the speed, whose square is ∫ ψω. */
static double solve_stokes(const stokes *flow, const double *temperature, double *stream_function) {
    require(advfe_operators_apply(flow->integrals, ADVFE_MATRIX_K, temperature, flow->load));
    solve_poisson(&flow->laplacian, flow->load, flow->vorticity);
    require(advfe_operators_apply(flow->integrals, ADVFE_MATRIX_M, flow->vorticity, flow->load));
    solve_poisson(&flow->laplacian, flow->load, stream_function);
    double square;
    require(advfe_field_inner_product(flow->integrals, ADVFE_MASS_CONSISTENT, stream_function,
                                      flow->vorticity, &square));
    return sqrt(square);
}

/* ---- The heat ---- */

/* A stream function has no divergence, so the default form keeps the heat. */
static advfe_operators *make_operators(const rectangle *box) {
    double *ones = uniform_on_cells(box, 1);
    advfe_operators *operators;
    require(advfe_operators_create(box->mesh, &operators));
    require(advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_DIFFUSION, ADVFE_ON_CELLS,
                                            ones));
    require(advfe_operators_set_boundary(operators, BOTTOM, ADVFE_BOUNDARY_FIXED));
    require(advfe_operators_set_boundary(operators, TOP, ADVFE_BOUNDARY_FIXED));
    free(ones);
    return operators;
}

/* Conduction from 1 at the bottom to 0 at the top, a little warmer on the left. */
static void fill_start(const rectangle *box, double *temperature) {
    for (int64_t node = 0; node < box->nodes; node++) {
        const double *point = advfe_mesh_coordinates(box->mesh) + 2 * node;
        temperature[node] = 1 - point[1] + 0.01 * cos(PI * point[0]) * sin(PI * point[1]);
    }
}

/* The heat that has come in through the bottom, and that which has left through the top. */
typedef struct {
    double in, out;
} heat;

static heat heat_so_far(const advfe_stepper *stepper) {
    double bottom, top;
    require(advfe_stepper_boundary_flux(stepper, BOTTOM, &bottom));
    require(advfe_stepper_boundary_flux(stepper, TOP, &top));
    return (heat){.in = -bottom, .out = top};
}

static int compare(const char *name, double found, double published) {
    const double error = found / published - 1;
    return check(fabs(error) <= tolerance, "%s is %.4f, within %g%% of %.4f: %+.2f%%", name, found,
                 100 * tolerance, published, 100 * error);
}

int main(int argc, char **argv) {
    int grid = 48;
    const char *folder = "results/convection";
    const program_option options[] = {
        {"grid", "N", "intervals along each side", .count = &grid},
        {"output", "FOLDER", "where the CSV files go", .text = &folder}};
    parse_options(argc, argv, "Runs convection in a heated box to its steady state.", options,
                  COUNT(options));

    const rectangle box = make_rectangle(1, 1, grid);
    FILE *history = open_csv(folder, "nusselt.csv", "t,top,bottom,speed\n");
    stokes flow = make_stokes(&box);
    advfe_operators *operators = make_operators(&box);
    double *maps = new_field(box.mesh, MAPS);
    double *temperature = maps + TEMPERATURE * (int64_t)box.nodes;
    double *stream_function = maps + STREAM_FUNCTION * (int64_t)box.nodes;
    fill_start(&box, temperature);
    advfe_stepper *stepper;
    require(
        advfe_stepper_create(operators, ADVFE_SCHEME_THETA, ADVFE_MASS_CONSISTENT, step, &stepper));
    require(advfe_stepper_set_inflow(stepper, temperature));

    double start_heat, end_heat, nusselt = 0, speed = 0;
    require(advfe_field_integral(operators, temperature, &start_heat));
    for (int done = 1; done <= STEPS; done++) {
        speed = solve_stokes(&flow, temperature, stream_function);
        require(advfe_operators_set_stream_function(operators, stream_function));
        const heat before = heat_so_far(stepper);
        require(advfe_stepper_advance(stepper, temperature, 1));
        const heat after = heat_so_far(stepper);
        /* Conduction alone would carry 1 in unit time. */
        nusselt = (after.out - before.out) / step;
        fprintf(history, "%g,%.7g,%.7g,%.7g\n", done * step, nusselt, (after.in - before.in) / step,
                speed);
        progress("convection", (double)done / STEPS);
    }
    close_csv(history);
    FILE *csv = open_csv(folder, "convection.csv", "x,y,temperature,stream function\n");
    write_plane(csv, box.mesh, box.plane, maps, MAPS);
    close_csv(csv);

    require(advfe_field_integral(operators, temperature, &end_heat));
    const heat passed = heat_so_far(stepper);
    const double gap = fabs(start_heat + passed.in - passed.out - end_heat) / passed.in;
    printf("%d nodes, %d steps, each with a new flow\n", (int)box.nodes, STEPS);
    int failures = compare("the Nusselt number", nusselt, published_nusselt);
    failures += compare("the root mean square speed", speed, published_speed);
    failures += check(gap <= 1e-12, "the balance of heat closes to 1e-12: %.1e", gap);

    free(maps);
    free_stokes(&flow);
    advfe_stepper_free(stepper);
    advfe_operators_free(operators);
    advfe_mesh_free(box.mesh);
    return failures > 0;
}

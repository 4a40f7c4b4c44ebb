/* The rounds of refinement: how far each goes, and when a field is solved. */
#include "lib/solvers/relaxation/run.h"
#include "lib/vector.h"

#include <string.h>

/* Three reach round-off, unless the system is badly conditioned. */
enum { MOST_ROUNDS = 10 };

/* A round reduces the error by at most this factor, which leaves single precision a few bits. */
static const double most_reduction = 0x1p20;

/* The rounding that stays in a correction is about this share of its noise. */
static const double lasting_share = 0.25;

/* The estimate of the error takes each row as the worst of its tile and each mode as the slowest,
 * and it comes before the last sweep. So it is about this many times too large. */
static const double overstatement = 4;

/* A smaller unit could make the factor that rounds the residual overflow. */
static const double least_unit = 0x1p-1000;

typedef void (*tile_action)(const afe_run *run, const afe_field_state *field, int64_t tile);

typedef struct {
    const afe_run *run;
    tile_action action;
} tiling;

static void tiles_task(afe_team team, void *context) {
    const tiling *job = context;
    const afe_run *run = job->run;
    const afe_range tiles = afe_share(team, run->tile_count);
    for (int64_t tile = tiles.begin; tile < tiles.end; tile++) {
        for (const afe_field_state *field = run->fields; field < run->fields_end; field++) {
            if (!field->is_solved) {
                job->action(run, field, tile);
            }
        }
    }
}

/* Acts on every tile of the fields that are not yet solved. */
static void for_tiles(const afe_run *run, tile_action action) {
    afe_parallel(run->layout->value_count * run->job->unknowns.fields, tiles_task,
                 &(tiling){run, action});
}

/* Before the first round `pending` holds the size of b. */
static void measure_tile(const afe_run *run, const afe_field_state *field, int64_t tile) {
    field->tiles[tile].pending =
        run->kernels->largest(&run->job->matrix->divided, &field->vectors, tile);
}

static void start_tile(const afe_run *run, const afe_field_state *field, int64_t tile) {
    const afe_relaxed *matrix = run->job->matrix;
    const afe_sparse_system *system = run->round > 0 ? run->job->system : NULL;
    const double squares = run->kernels->residual(system, &matrix->divided, &field->vectors, tile);
    field->tiles[tile] = (afe_tile_state){.pending = squares * matrix->weights[tile]};
}

static void correct_tile(const afe_run *run, const afe_field_state *field, int64_t tile) {
    run->kernels->correct(&run->job->matrix->divided, &field->vectors, run->round > 0, tile);
}

static double largest_pending(const afe_run *run, const afe_field_state *field) {
    double largest = 0;
    for (int64_t tile = 0; tile < run->tile_count; tile++) {
        largest = afe_larger(largest, field->tiles[tile].pending);
    }
    return largest;
}

/* A power of two near a size, so that scaling by it is exact. */
static double unit_near(double size) {
    return ldexp(1, ilogb(afe_larger(size, least_unit)));
}

/* The error that a tile may keep in the end: its share of what is allowed. */
static double final_threshold(const afe_run *run, const afe_field_state *field) {
    const double most = 0x1p400; /* plan_round() multiplies its square by up to 2^120 */
    const double unit = field->vectors.unit, allowed = afe_larger(field->allowed, least_unit);
    const double in_units = allowed / most < unit ? allowed / unit : most;
    return in_units * in_units / (double)run->tile_count;
}

/* Spreads the reduction that is still needed evenly over as few rounds as can make it. */
static void plan_round(const afe_run *run, afe_field_state *field) {
    const double goal = final_threshold(run, field), most = most_reduction * most_reduction;
    field->first = largest_pending(run, field);
    if (field->first <= goal * most) {
        field->threshold = goal;
    } else if (field->first <= goal * most * most * most) {
        const double needed = field->first / goal;
        field->threshold = field->first / (needed <= most * most ? sqrt(needed) : cbrt(needed));
    } else {
        field->threshold = field->first / most;
    }
}

static void allow_for(const afe_run *run, afe_field_state *field, double norm) {
    field->allowed =
        afe_larger(field->allowed, overstatement * run->job->tolerance * run->job->low * norm);
}

static double norm_of(const afe_run *run, const afe_field_state *field) {
    const afe_sparse_system *system = run->job->system;
    double norm = 0;
    for (int part = 0; part < system->parts; part++) {
        norm = hypot(norm, afe_vector_distance(run->layout->graph.size, system->scale,
                                               field->vectors.x[part], NULL));
    }
    return norm;
}

/* No residual has to confirm a round that reached the goal above the noise of its correction. */
static void close_round(const afe_run *run, afe_field_state *field) {
    const double goal = final_threshold(run, field);
    double noise = 0;
    for (int64_t tile = 0; tile < run->tile_count; tile++) {
        noise = afe_larger(noise, field->tiles[tile].noise);
    }
    const double left = afe_larger(field->threshold, noise * lasting_share * lasting_share);
    field->is_solved = left <= goal;
    if (field->is_solved) {
        return;
    }
    if (run->round == 0) {
        allow_for(run, field, norm_of(run, field));
    }
    field->vectors.unit = unit_near(field->vectors.unit * sqrt(left / field->first));
}

static bool open_fields(const afe_run *run) {
    const afe_relaxation *job = run->job;
    const int parts = job->system->parts;
    const int64_t length = parts * run->layout->stride;
    for (int k = 0; k < job->unknowns.fields; k++) {
        afe_field_state *field = &run->fields[k];
        *field = (afe_field_state){.vectors = {.residual = job->work->residuals + k * length,
                                               .correction = job->work->corrections + k * length},
                                   .tiles = job->work->tiles + k * run->tile_count};
        for (int part = 0; part < parts; part++) {
            field->vectors.b[part] = job->unknowns.b[part] + k * job->unknowns.stride;
            field->vectors.x[part] = job->unknowns.x[part] + k * job->unknowns.stride;
        }
        allow_for(run, field, job->references[k]);
    }
    for_tiles(run, measure_tile);
    for (afe_field_state *field = run->fields; field < run->fields_end; field++) {
        const double size = largest_pending(run, field);
        if (isinf(size)) {
            return false;
        }
        field->vectors.unit = unit_near(size);
    }
    return true;
}

/* False if the sweeps give up. */
static bool run_round(afe_run *run) {
    for_tiles(run, start_tile);
    for (afe_field_state *field = run->fields; field < run->fields_end; field++) {
        if (!field->is_solved) {
            plan_round(run, field);
        }
    }
    const bool rests = afe_sweep_to_rest(run);
    for_tiles(run, correct_tile); /* In any case, since that clears the corrections. */
    for (afe_field_state *field = run->fields; field < run->fields_end && rests; field++) {
        if (!field->is_solved) {
            close_round(run, field);
        }
    }
    return rests;
}

static bool is_solved(const afe_run *run) {
    bool all = true;
    for (const afe_field_state *field = run->fields; field < run->fields_end; field++) {
        all = all && field->is_solved;
    }
    return all;
}

afe_relaxation_result afe_relaxation_solve(const afe_relaxation *job) {
    const afe_layout *layout = job->system->layout;
    const int64_t bands = layout->tiles.band_count, fields = job->unknowns.fields;
    if (bands == 0) {
        return (afe_relaxation_result){.converged = true};
    }
    afe_run run = {.job = job,
                   .layout = layout,
                   .kernels = layout->kernels->relaxing,
                   .tile_count = afe_count_tiles(layout),
                   .fields = job->work->fields,
                   .fields_end = job->work->fields + fields};
    memset(job->work->visits, 0, (size_t)bands * sizeof *job->work->visits);
    bool is_well = open_fields(&run);
    for (; is_well && !is_solved(&run) && run.round < MOST_ROUNDS; run.round++) {
        is_well = run_round(&run);
    }
    return (afe_relaxation_result){is_solved(&run), afe_count_sweeps(&run),
                                   (int)afe_max(run.round - 1, 0)};
}

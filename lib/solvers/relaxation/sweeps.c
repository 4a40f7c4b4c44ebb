/* The sweeps of one round: which tiles take part, in which order, and when to give up. */
#include "lib/solvers/relaxation/run.h"
#include "lib/sparse/wavefront.h"

#include <string.h>

enum {
    LEAST_PASS = 2, /* sweeps between two looks at the progress */
    MOST_PASS = 16,
    PATIENCE = 256,  /* sweeps in which the root of the error must halve */
    VISIT_COST = 24, /* of sweeping a tile, in looks at a resting one */
};

/* A change that is so small beside the correction may be rounding alone. */
static const double rounding = 0x1p-22;

/* An error that grows by this factor is taken to diverge, long before a float would overflow. */
static const double divergence = 0x1p40;

static double largest_change_near(const afe_run *run, const afe_field_state *field, int64_t tile) {
    const afe_csr *near = &run->layout->tiles.graph;
    double largest = 0;
    for (int64_t entry = near->start[tile]; entry < near->start[tile + 1]; entry++) {
        largest = afe_larger(largest, field->tiles[near->column[entry]].change);
    }
    return largest;
}

/* Sweeps a tile of one field if enough has changed in it or near it. Each neighbour has had one
 * turn since its last, so no change is missed. */
static bool visit(const afe_run *run, const afe_field_state *field, int64_t tile) {
    afe_tile_state *own = &field->tiles[tile];
    if (own->change > divergence * field->first) {
        return false;
    }
    if (own->change <= field->threshold) {
        own->pending += largest_change_near(run, field, tile);
        own->change = 0;
        if (own->pending <= field->threshold) {
            return false;
        }
    }
    const afe_relaxed *matrix = run->job->matrix;
    const afe_swept swept = run->kernels->sweep(&matrix->divided, &field->vectors, tile);
    const double change = swept.change * matrix->weights[tile];
    const double noise = rounding * rounding * swept.size * matrix->weights[tile];
    *own = (afe_tile_state){.change = change > noise ? change : 0, .noise = noise};
    return true;
}

/* The even stages sweep the even bands, and the odd stages the odd ones. */
static void sweep_bands(void *context, int64_t stage, afe_range bands) {
    const afe_run *run = context;
    const int32_t *start = run->layout->tiles.band_start;
    for (int64_t band = bands.begin + (bands.begin + stage) % 2; band < bands.end; band += 2) {
        int64_t visits = 0;
        for (int64_t tile = start[band]; tile < start[band + 1]; tile++) {
            bool is_read = false;
            for (const afe_field_state *field = run->fields; field < run->fields_end; field++) {
                is_read |= !field->is_solved && visit(run, field, tile);
            }
            visits += is_read;
        }
        run->job->work->visits[band] += visits;
    }
}

/* The first band of a member, so that all have about the same load. */
static int64_t first_band(const afe_run *run, int member, int members) {
    const int64_t *loads = run->job->work->loads;
    int64_t low = 0, high = run->layout->tiles.band_count;
    const int64_t due = loads[high] * member / members;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (loads[middle] + loads[middle + 1] < 2 * due) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void sweep_task(afe_team team, void *context) {
    const afe_wavefront *front = context;
    const afe_run *run = front->context;
    afe_range own = {0};
    int64_t least_share = INT64_MAX;
    for (int member = 0; member < team.size; member++) {
        const afe_range share = {first_band(run, member, team.size),
                                 first_band(run, member + 1, team.size)};
        least_share = afe_min(least_share, share.end - share.begin);
        own = member == team.member ? share : own;
    }
    afe_wavefront_run(front, team, own, least_share);
}

/* The largest error that is left, in units of its field's threshold; infinite if one diverges.
 * Also sums up the loads of the bands, in looks at a tile. */
static double survey(const afe_run *run) {
    const afe_tiles *tiles = &run->layout->tiles;
    int64_t *loads = run->job->work->loads;
    memset(loads, 0, (size_t)(tiles->band_count + 1) * sizeof *loads);
    double excess = 0;
    for (const afe_field_state *field = run->fields; field < run->fields_end; field++) {
        double worst = 0;
        for (int32_t band = 0; band < tiles->band_count && !field->is_solved; band++) {
            for (int32_t tile = tiles->band_start[band]; tile < tiles->band_start[band + 1];
                 tile++) {
                const double error =
                    afe_larger(field->tiles[tile].change, field->tiles[tile].pending);
                loads[band + 1] += error > field->threshold ? VISIT_COST : 1;
                worst = afe_larger(worst, error);
            }
        }
        if (worst > divergence * field->first) {
            return INFINITY;
        }
        excess = afe_larger(excess, worst > 0 ? worst / field->threshold : 0);
    }
    for (int32_t band = 0; band < tiles->band_count; band++) {
        loads[band + 1] += loads[band];
    }
    return excess;
}

double afe_count_sweeps(const afe_run *run) {
    int64_t visits = 0;
    for (int32_t band = 0; band < run->layout->tiles.band_count; band++) {
        visits += run->job->work->visits[band];
    }
    return (double)visits / (double)run->tile_count;
}

/* What a sweep touches on an average band. */
static int64_t band_bytes(const afe_run *run) {
    const afe_layout *layout = run->layout;
    const int64_t vectors = 1 + 2 * run->job->unknowns.fields; /* The first is the couplings. */
    const int64_t floats =
        (layout->value_count + vectors * layout->stride) * run->job->system->parts;
    const int64_t bytes =
        floats * (int64_t)sizeof(float) + layout->word_count * (int64_t)sizeof *layout->words;
    return bytes / layout->tiles.band_count;
}

static void run_pass(afe_run *run, int64_t sweeps) {
    const afe_layout *layout = run->layout;
    const int64_t load = run->job->work->loads[layout->tiles.band_count];
    const int64_t tile_values = layout->value_count / run->tile_count * run->job->system->parts;
    afe_wavefront front = {.stages = 2 * sweeps,
                           .reach = 1,
                           .unit_bytes = band_bytes(run),
                           .run = sweep_bands,
                           .context = run};
    afe_parallel(load * tile_values / VISIT_COST, sweep_task, &front);
    run->idle_sweeps += (double)sweeps / VISIT_COST;
}

bool afe_sweep_to_rest(afe_run *run) {
    double pace = 2.3; /* The log of what a sweep divides the error by; at first, a short step's. */
    double excess = survey(run), at_last_check = excess;
    int64_t since_check = 0;
    while (excess > 1) {
        if (isinf(excess) || afe_count_sweeps(run) + run->idle_sweeps > run->job->most_sweeps) {
            return false;
        }
        if (since_check >= PATIENCE) {
            if (excess > at_last_check / 4) {
                return false;
            }
            at_last_check = excess;
            since_check = 0;
        }
        const double before = log(excess);
        const double needed = before < pace * MOST_PASS ? before / pace + 1 : MOST_PASS;
        const int64_t sweeps = afe_min(afe_max((int64_t)needed + 1, LEAST_PASS), MOST_PASS);
        run_pass(run, sweeps);
        since_check += sweeps;
        excess = survey(run);
        pace = (before - log(afe_larger(excess, 1))) / (double)sweeps;
    }
    return true;
}

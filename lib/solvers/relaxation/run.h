/* The state of one solve. A round finds a residual, sweeps on its correction until all tiles rest,
 * and adds that to the solution. */
#ifndef AFE_RELAXATION_RUN_H
#define AFE_RELAXATION_RUN_H

#include "lib/solvers/relaxation/relaxation.h"

/* An error here is the square of an estimate of a tile's part of the error, in the square of its
 * field's unit: a sum of squared changes, times the tile's weight. */
typedef struct afe_tile_state {
    double change;  /* the error that the last sweep found; 0 if it passed the tile over */
    double pending; /* the changes near the tile since it was last swept */
    double noise;   /* the error that single precision leaves in the correction */
} afe_tile_state;

typedef struct afe_field_state {
    afe_refined vectors;
    afe_tile_state *tiles;
    double allowed;   /* the norm of the residual, divided by the scale */
    double threshold; /* the error below which a tile rests in this round */
    double first;     /* the largest error at the start of the round */
    bool is_solved;
} afe_field_state;

typedef struct {
    const afe_relaxation *job;
    const afe_layout *layout;
    const afe_relaxing_kernels *kernels;
    int64_t tile_count;
    afe_field_state *fields, *fields_end;
    int round;
    double idle_sweeps; /* what the looks at resting tiles have cost, in sweeps */
} afe_run;

static inline int64_t afe_count_tiles(const afe_layout *layout) {
    return layout->tiles.graph.size;
}

static inline double afe_larger(double a, double b) {
    return a > b ? a : b;
}

/* Sweeps until all tiles rest. False if that would take too long. */
bool afe_sweep_to_rest(afe_run *run);

/* So far. One over a part of the matrix counts for that part. */
double afe_count_sweeps(const afe_run *run);

#endif

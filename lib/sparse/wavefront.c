#include "lib/sparse/wavefront.h"

enum {
    NEAR_CACHE = 768 << 10, /* bytes that a core can keep close by */
    FAR_CACHE = 10 << 20,   /* bytes of the shared cache that it can count on */
    BLOCK_BYTES = 64 << 10, /* by which the front moves on */
    LEAST_NEAR_DEPTH = 4,   /* below which a deep front in the far cache is faster */
    MOST_DEPTH = 32,
};

static void run(const afe_wavefront *work, int64_t stage, int64_t begin, int64_t end) {
    if (begin < end) {
        work->run(work->context, stage, (afe_range){begin, end});
    }
}

/* How many stages to run in one pass. Each trails the one before by the reach, and everything
 * between the first and the last has to stay in cache. */
static int64_t choose_depth(const afe_wavefront *work, int64_t share) {
    if (share * work->unit_bytes <= NEAR_CACHE) {
        return 1;
    }
    const int64_t reach = afe_max(work->reach, 1);
    int64_t depth = NEAR_CACHE / (reach * work->unit_bytes);
    if (depth < LEAST_NEAR_DEPTH) {
        depth = FAR_CACHE / (reach * work->unit_bytes);
    }
    depth = afe_min(depth, MOST_DEPTH);
    depth = afe_min(depth, share / (2 * reach)); /* The wedges of one member must not meet. */
    depth = afe_max(depth, 1);
    const int64_t passes = (work->stages + depth - 1) / depth;
    return (work->stages + passes - 1) / passes;
}

/* A thread first runs the trapezoid that needs nothing from its neighbours, as a wavefront. The
 * wedges beside the cuts follow, one stage at a time. */
static void run_pass(const afe_wavefront *work, afe_team team, afe_range own, int64_t first,
                     int64_t depth) {
    const int64_t reach = work->reach, block = afe_max(1, BLOCK_BYTES / work->unit_bytes);
    const int64_t left = team.member > 0 ? reach : 0;
    const int64_t right = team.member < team.size - 1 ? reach : 0;
    for (int64_t front = own.begin; front - (depth - 1) * reach < own.end; front += block) {
        for (int64_t k = 0; k < depth; k++) {
            run(work, first + k, afe_max(front - k * reach, own.begin + k * left),
                afe_min(front - k * reach + block, own.end - k * right));
        }
    }
    for (int64_t k = 1; k < depth; k++) {
        afe_barrier(team);
        run(work, first + k, own.begin, own.begin + k * left);
        run(work, first + k, own.end - k * right, own.end);
    }
}

void afe_wavefront_run(const afe_wavefront *work, afe_team team, afe_range own,
                       int64_t least_share) {
    const int64_t depth = choose_depth(work, least_share);
    for (int64_t first = 0; first < work->stages; first += depth) {
        if (first > 0) {
            afe_barrier(team);
        }
        run_pass(work, team, own, first, afe_min(depth, work->stages - first));
    }
}

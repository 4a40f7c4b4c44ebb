#include "lib/sparse/sweep.h"

#include "lib/vector.h"

enum {
    NEAR_CACHE = 768 << 10, /* bytes that a core can keep close by */
    FAR_CACHE = 10 << 20,   /* bytes of the shared cache that it can count on */
    BLOCK_BYTES = 64 << 10,
    MOST_DEPTH = 32,
};

typedef struct {
    afe_operands operands[2]; /* of the even terms and of the odd ones */
    int64_t count;
    const afe_term *terms;
    int64_t slice_bytes;
} sweep;

static void run(const sweep *job, int64_t term, int64_t begin, int64_t end) {
    const afe_operands *operands = &job->operands[term % 2];
    if (begin < end) {
        operands->layout->kernels->term(operands, &job->terms[term], (afe_range){begin, end});
    }
}

/* How many terms to run in one pass. Each trails the one before by the reach of the matrix, and
 * everything between the first and the last has to stay in cache. */
static int64_t choose_depth(const sweep *job, afe_team team) {
    const afe_layout *layout = job->operands[0].layout;
    const int64_t share = layout->slice_count / team.size, reach = layout->reach + 1;
    if (share * job->slice_bytes <= NEAR_CACHE) {
        return 1;
    }
    int64_t depth = NEAR_CACHE / (reach * job->slice_bytes);
    if (depth < 4) {
        depth = FAR_CACHE / (reach * job->slice_bytes);
    }
    depth = afe_max(1, afe_min(afe_min(depth, MOST_DEPTH), share / (2 * reach)));
    const int64_t passes = (job->count + depth - 1) / depth;
    return (job->count + passes - 1) / passes;
}

/* A thread first runs the trapezoid that needs nothing from its neighbours, as a wavefront. The
 * wedges beside the cuts follow, one term at a time. */
static void run_pass(const sweep *job, afe_team team, int64_t first, int64_t depth) {
    const afe_layout *layout = job->operands[0].layout;
    const afe_range own = afe_share(team, layout->slice_count);
    const int64_t reach = layout->reach, block = afe_max(1, BLOCK_BYTES / job->slice_bytes);
    const int64_t left = team.member > 0 ? reach : 0,
                  right = team.member < team.size - 1 ? reach : 0;
    for (int64_t front = own.begin; front - (depth - 1) * reach < own.end; front += block) {
        for (int64_t k = 0; k < depth; k++) {
            run(job, first + k, afe_max(front - k * reach, own.begin + k * left),
                afe_min(front - k * reach + block, own.end - k * right));
        }
    }
    for (int64_t k = 1; k < depth; k++) {
        afe_barrier(team);
        run(job, first + k, own.begin, own.begin + k * left);
        run(job, first + k, own.end - k * right, own.end);
    }
}

static void sweep_task(afe_team team, void *context) {
    const sweep *job = context;
    const int64_t depth = choose_depth(job, team);
    for (int64_t first = 0; first < job->count; first += depth) {
        if (first > 0) {
            afe_barrier(team);
        }
        run_pass(job, team, first, afe_min(depth, job->count - first));
    }
}

void afe_sweep(afe_operands operands, int64_t count, const afe_term *terms) {
    const afe_layout *layout = operands.layout;
    if (count == 0 || layout->slice_count == 0) {
        return;
    }
    const int64_t doubles = layout->value_count / layout->slice_count / (operands.rounded ? 2 : 1) +
                            (operands.b ? 3 : 2) * AFE_LANES * operands.fields;
    sweep job = {{operands, operands}, count, terms, doubles * (int64_t)sizeof(double)};
    afe_vector_swap(&job.operands[1].x, &job.operands[1].y);
    afe_parallel(layout->value_count * operands.fields, sweep_task, &job);
}

void afe_multiply(const afe_layout *layout, const double *values, int fields, double weight,
                  const double *x, double keep, double *y) {
    /* A single term does not write to x. */
    afe_sweep((afe_operands){layout, values, fields, (double *)x, y, NULL, NULL}, 1,
              &(afe_term){.product = weight, .previous = keep});
}

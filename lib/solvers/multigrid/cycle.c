#include "lib/solvers/multigrid/level.h"
#include "lib/sparse/sweep.h"
#include "lib/vector.h"

/* The terms of smoothing, before the coarse correction and after it. They follow each other through
 * the cache, so three cost little more than two, and save iterations; a fourth saves none. */
enum { DEGREE = 3 };

/* Smaller eigenvalues are left to the coarser levels. */
static const double smoothed_from = 0.1;

/* Chebyshev's iteration for the eigenvalues from smoothed_from to 1. */
static void smoothing_terms(afe_term *terms) {
    const double centre = (1 + smoothed_from) / 2, radius = (1 - smoothed_from) / 2;
    double ratio = radius / centre;
    terms[0] = (afe_term){.product = -1 / centre, .current = 1, .constant = 1 / centre};
    for (int k = 1; k < DEGREE; k++) {
        const double next = 1 / (2 * centre / radius - ratio);
        const double momentum = next * ratio, step = 2 * next / radius;
        terms[k] = (afe_term){
            .product = -step, .current = 1 + momentum, .previous = -momentum, .constant = step};
        ratio = next;
    }
}

typedef struct {
    const afe_level *level;
    const double *from;
    double *to;
} transfer;

/* From a scaled residual to the coarser level's b, and to the vector that its smoothing starts in.
 */
static void restrict_task(afe_team team, void *context) {
    const transfer *job = context;
    const afe_restriction restriction = job->level->restriction;
    const afe_level *coarser = job->level->coarser;
    const double *residual = job->from;
    const afe_range rows = afe_share(team, restriction.size);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        double sum = 0;
        for (int64_t k = restriction.start[row]; k < restriction.start[row + 1]; k++) {
            sum += restriction.weight[k] * residual[restriction.column[k]];
        }
        coarser->b[row] = sum;
        coarser->work[row] = sum;
    }
}

static void interpolate_task(afe_team team, void *context) {
    const transfer job = *(const transfer *)context;
    const afe_sources *sources = job.level->interpolation;
    const afe_range rows = afe_share(team, job.level->layout->graph.size);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        double sum = 0;
        for (int k = 0; k < AFE_SOURCES; k++) {
            sum += sources[row].weight[k] * job.from[sources[row].column[k]];
        }
        job.to[row] += sum;
    }
}

/* Runs terms from the vector *newest, which then names the result, and *other the one before. */
static void run_terms(const afe_level *level, int count, const afe_term *terms, double **newest,
                      double **other) {
    afe_sweep((afe_operands){.layout = level->layout,
                             .values = level->scaled,
                             .rounded = level->rounded,
                             .fields = 1,
                             .x = *newest,
                             .y = *other,
                             .b = level->b},
              count, terms);
    if (count % 2 == 1) {
        afe_vector_swap(newest, other);
    }
}

/* Smooths, corrects from the coarser level, and smooths again. The first visit starts from zero,
 * and finds a copy of b in `work`; a later one goes on from x. Either way the result ends in x. */
static void visit(const afe_level *level, bool first, double *x) {
    afe_term smoothing[DEGREE], opening[DEGREE + 1];
    smoothing_terms(smoothing);
    smoothing_terms(opening);
    opening[DEGREE] = (afe_term){.product = -1, .constant = 1}; /* the residual */
    double *iterate = x, *spare = level->work;
    if (first) {
        /* From zero the first term gives a multiple of b, so the next two take b in its place. */
        const double multiple = opening[0].constant;
        opening[1].product *= multiple;
        opening[1].current *= multiple;
        opening[1].previous = 0;
        opening[2].previous *= multiple;
        afe_vector_swap(&iterate, &spare);
    }
    const int skipped = first ? 1 : 0;
    const afe_level *coarser = level->coarser;
    run_terms(level, DEGREE - skipped + (coarser ? 1 : 0), opening + skipped, &iterate, &spare);
    if (coarser) {
        afe_vector_swap(&iterate, &spare); /* The newest vector was the residual. */
        const int64_t work = (int64_t)AFE_SOURCES * level->layout->graph.size;
        afe_parallel(work, restrict_task, &(transfer){level, spare, NULL});
        for (int k = 0; k < coarser->visits; k++) {
            visit(coarser, k == 0, coarser->x);
        }
        afe_parallel(work, interpolate_task, &(transfer){level, coarser->x, iterate});
    }
    run_terms(level, DEGREE, smoothing, &iterate, &spare);
}

static void load_task(afe_team team, void *context) {
    const transfer job = *(const transfer *)context;
    const afe_level level = *job.level;
    const afe_range rows = afe_share(team, level.layout->graph.size);
#pragma omp simd
    for (int64_t row = rows.begin; row < rows.end; row++) {
        const double scaled = level.inverse[row] * job.from[row];
        level.b[row] = scaled;
        level.work[row] = scaled;
    }
}

void afe_multigrid_cycle(const afe_multigrid *multigrid, const double *b, double *x) {
    const afe_level *finest = multigrid->finest;
    afe_parallel(4 * finest->layout->stride, load_task, &(transfer){finest, b, NULL});
    visit(finest, true, x);
}

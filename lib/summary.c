#include "lib/summary.h"

#include "lib/parallel.h"

/* Sums run over fixed pieces, and within each in fixed ways that fill a vector register. */
enum { PIECES = 64, WAYS = 4 };

static const afe_summary empty = {.lowest = INFINITY, .highest = -INFINITY};

typedef struct {
    int64_t size;
    const double *weight, *x;
    double centre, scale;
    afe_summary pieces[PIECES];
} summarizing;

static afe_summary merge(afe_summary a, afe_summary b) {
    return (afe_summary){fmin(a.lowest, b.lowest), fmax(a.highest, b.highest),
                         a.absolute + b.absolute, a.sum + b.sum, a.square + b.square};
}

typedef struct {
    double lowest[WAYS], highest[WAYS], absolute[WAYS], sum[WAYS], square[WAYS];
} ways;

static inline void take(ways *all, int way, double weight, double x, double centre, double scale) {
    const double d = (x - centre) * scale;
    all->lowest[way] = all->lowest[way] < x ? all->lowest[way] : x;
    all->highest[way] = all->highest[way] > x ? all->highest[way] : x;
    all->absolute[way] += weight * fabs(x * scale);
    all->sum[way] += weight * d;
    all->square[way] += weight * d * d;
}

static afe_summary summarize_piece(const summarizing *job, afe_range range) {
    const double *weight = job->weight, *x = job->x;
    const double centre = job->centre, scale = job->scale;
    ways all = {0};
    for (int way = 0; way < WAYS; way++) {
        all.lowest[way] = empty.lowest;
        all.highest[way] = empty.highest;
    }
    int64_t i = range.begin;
    for (; i + WAYS <= range.end; i += WAYS) {
#pragma omp simd
        for (int way = 0; way < WAYS; way++) {
            take(&all, way, weight[i + way], x[i + way], centre, scale);
        }
    }
    for (; i < range.end; i++) {
        take(&all, 0, weight[i], x[i], centre, scale);
    }
    afe_summary total = empty;
    for (int way = 0; way < WAYS; way++) {
        total = merge(total, (afe_summary){all.lowest[way], all.highest[way], all.absolute[way],
                                           all.sum[way], all.square[way]});
    }
    return total;
}

/* A piece shorter than this would cost more to merge than to sum. */
static int piece_count(int64_t size) {
    enum { LEAST_PIECE = 2048 };
    return (int)afe_min(1 + size / LEAST_PIECE, PIECES);
}

static void summarize_task(afe_team team, void *context) {
    summarizing *job = context;
    const int pieces = piece_count(job->size);
    const afe_range mine = afe_share(team, pieces);
    for (int64_t piece = mine.begin; piece < mine.end; piece++) {
        job->pieces[piece] = summarize_piece(
            job, afe_share((afe_team){.member = (int)piece, .size = pieces}, job->size));
    }
}

afe_summary afe_summarize(int64_t size, const double *weight, const double *x, double centre,
                          double scale) {
    summarizing job = {.size = size, .weight = weight, .x = x, .centre = centre, .scale = scale};
    afe_parallel(4 * size, summarize_task, &job);
    afe_summary total = empty;
    for (int piece = 0; piece < piece_count(size); piece++) {
        total = merge(total, job.pieces[piece]);
    }
    return total;
}

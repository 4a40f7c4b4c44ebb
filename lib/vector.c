#include "lib/vector.h"

#include "lib/parallel.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 512, PIECES = 64 };

typedef struct {
    int64_t size;
    double *out;
    int count;
    double weights[AFE_MAX_TERMS];
    const double *vectors[AFE_MAX_TERMS];
} combination;

static void combine_task(afe_team team, void *context) {
    const combination *job = context;
    const afe_range range = afe_share(team, job->size);
    double sum[BLOCK];
    for (int64_t first = range.begin; first < range.end; first += BLOCK) {
        const int64_t length = afe_min(BLOCK, range.end - first);
        memset(sum, 0, (size_t)length * sizeof *sum);
        for (int k = 0; k < job->count; k++) {
            const double *x = job->vectors[k] + first;
            for (int64_t i = 0; i < length; i++) {
                sum[i] += job->weights[k] * x[i];
            }
        }
        memcpy(job->out + first, sum, (size_t)length * sizeof *sum);
    }
}

/* The usual case, in one pass. */
static void combine_two_task(afe_team team, void *context) {
    const combination *job = context;
    const afe_range range = afe_share(team, job->size);
    const int last = job->count - 1;
    const double a = job->weights[0], b = last ? job->weights[1] : 0;
    const double *x = job->vectors[0], *y = job->vectors[last];
    double *out = job->out;
#pragma omp simd
    for (int64_t i = range.begin; i < range.end; i++) {
        out[i] = a * x[i] + b * y[i];
    }
}

void afe_vector_combine(int64_t size, double *out, int count, const double *weights,
                        const double *const *vectors) {
    combination job = {.size = size, .out = out};
    for (int k = 0; k < count; k++) {
        if (weights[k] != 0) {
            job.weights[job.count] = weights[k];
            job.vectors[job.count++] = vectors[k];
        }
    }
    afe_parallel(size * (job.count + 2),
                 job.count == 1 || job.count == 2 ? combine_two_task : combine_task, &job);
}

typedef struct {
    int64_t size;
    double *out;
    double factor, keep;
    const double *diagonal, *x;
} scaling;

static void scale_task(afe_team team, void *context) {
    const scaling job = *(const scaling *)context;
    const afe_range range = afe_share(team, job.size);
    /* NOLINTNEXTLINE(bugprone-branch-clone): the check does not look inside OpenMP loops. */
    if (job.keep == 0) {
#pragma omp simd
        for (int64_t i = range.begin; i < range.end; i++) {
            job.out[i] = job.factor * job.diagonal[i] * job.x[i];
        }
    } else {
#pragma omp simd
        for (int64_t i = range.begin; i < range.end; i++) {
            job.out[i] = job.factor * job.diagonal[i] * job.x[i] + job.keep * job.out[i];
        }
    }
}

void afe_vector_scale(int64_t size, double *out, double factor, const double *diagonal,
                      const double *x, double keep) {
    scaling job = {size, out, factor, keep, diagonal, x};
    afe_parallel(4 * size, scale_task, &job);
}

/* Sums run over fixed pieces, so their rounding is the same for any team. */
typedef struct {
    int64_t size;
    const double *weight, *x, *y;
    bool distance;
    double partial[PIECES];
} reduction;

static inline __attribute__((always_inline)) double
sum_range(const reduction *job, bool weighted, bool distance, bool pair, afe_range range) {
    enum { WAYS = 8 };
    const double *weight = job->weight, *x = job->x, *y = job->y;
    double way[WAYS] = {0};
#define TERM(i)                                                                                    \
    ((weighted ? weight[i] : 1) * (!pair      ? x[i] * x[i]                                        \
                                   : distance ? (x[i] - y[i]) * (x[i] - y[i])                      \
                                              : x[i] * y[i]))
    int64_t i = range.begin;
    for (; i + WAYS <= range.end; i += WAYS) {
#pragma omp simd
        for (int k = 0; k < WAYS; k++) {
            way[k] += TERM(i + k);
        }
    }
    double sum = ((way[0] + way[1]) + (way[2] + way[3])) + ((way[4] + way[5]) + (way[6] + way[7]));
    for (; i < range.end; i++) {
        sum += TERM(i);
    }
#undef TERM
    return sum;
}

static double sum_block(const reduction *job, afe_range range) {
    if (!job->weight) {
        return sum_range(job, false, false, true, range);
    }
    if (!job->y) {
        return sum_range(job, true, true, false, range);
    }
    return job->distance ? sum_range(job, true, true, true, range)
                         : sum_range(job, true, false, true, range);
}

static void reduce_task(afe_team team, void *context) {
    reduction *job = context;
    const int64_t blocks = (job->size + BLOCK - 1) / BLOCK;
    const int pieces = (int)afe_min(blocks, PIECES);
    const afe_range mine = afe_share(team, pieces);
    for (int64_t piece = mine.begin; piece < mine.end; piece++) {
        const afe_range part = afe_share((afe_team){(int)piece, pieces}, blocks);
        double sum = 0;
        for (int64_t block = part.begin; block < part.end; block++) {
            sum +=
                sum_block(job, (afe_range){block * BLOCK, afe_min((block + 1) * BLOCK, job->size)});
        }
        job->partial[piece] = sum;
    }
}

static double reduce(reduction job) {
    afe_parallel(4 * job.size, reduce_task, &job);
    double sum = 0;
    for (int piece = 0; piece < PIECES; piece++) {
        sum += job.partial[piece];
    }
    return sum;
}

double afe_vector_dot(int64_t size, const double *weight, const double *x, const double *y) {
    return reduce((reduction){.size = size, .weight = weight, .x = x, .y = y});
}

/* Separate maxima, since clang does not vectorise a reduction that has to pass over NaN. */
double afe_vector_largest(int64_t size, const double *x) {
    enum { WAYS = 8 };
    double way[WAYS] = {0}, largest = 0;
    int64_t i = 0;
    for (; i + WAYS <= size; i += WAYS) {
        for (int k = 0; k < WAYS; k++) {
            way[k] = fabs(x[i + k]) > way[k] ? fabs(x[i + k]) : way[k];
        }
    }
    for (; i < size; i++) {
        largest = fmax(largest, fabs(x[i]));
    }
    for (int k = 0; k < WAYS; k++) {
        largest = fmax(largest, way[k]);
    }
    return largest;
}

double afe_vector_distance(int64_t size, const double *weight, const double *x, const double *y) {
    const double square =
        reduce((reduction){.size = size, .weight = weight, .x = x, .y = y, .distance = true});
    if (isnan(square) || (square > 1e-250 && isfinite(square))) {
        return sqrt(square);
    }
    const double largest = fmax(afe_vector_largest(size, x), y ? afe_vector_largest(size, y) : 0);
    double sum = 0;
    for (int64_t i = 0; i < size && largest > 0; i++) {
        const double value = (x[i] - (y ? y[i] : 0)) / largest;
        sum += weight[i] * value * value;
    }
    return largest * sqrt(sum);
}

typedef struct {
    int64_t size;
    int width;
    const int32_t *index;
    const double *x;
    double *out;
} gathering;

static inline __attribute__((always_inline)) void gather_range(gathering job, int width,
                                                               afe_range range) {
    for (int64_t i = range.begin; i < range.end; i++) {
        const int64_t from = job.index[i];
        for (int k = 0; k < width && from >= 0; k++) {
            job.out[i * width + k] = job.x[from * width + k];
        }
    }
}

static void gather_task(afe_team team, void *context) {
    const gathering *job = context;
    const afe_range range = afe_share(team, job->size);
    if (job->width == 1) {
        gather_range(*job, 1, range);
    } else {
        gather_range(*job, job->width, range);
    }
}

void afe_vector_gather(int64_t size, int width, const int32_t *index, const double *x,
                       double *out) {
    gathering job = {size, width, index, x, out};
    afe_parallel(4 * size * width, gather_task, &job);
}

int64_t afe_vector_find_nonfinite(int64_t size, const double *x) {
    if (isfinite(afe_vector_dot(size, NULL, x, x))) {
        return -1;
    }
    for (int64_t i = 0; i < size; i++) {
        if (!isfinite(x[i])) {
            return i;
        }
    }
    return -1;
}

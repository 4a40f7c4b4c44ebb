#include "lib/parallel.h"
#include "lib/solvers/multigrid/coarsening.h"

/* A coupling is strong if it is this part of the heaviest nearby. Errors that survive smoothing
 * vary slowly along strong couplings only. Above ¼, which is what the diagonals of thin rectangles
 * reach. A positive entry is never strong. */
static const double strength = 0.3;

/* A row whose sum is this part of its norm needs no coarse level: smoothing damps all its errors.
 */
static const double dominance = 0.15;

/* The weight of the neighbours in a row of the interpolation: the damping of a Jacobi step.
 * It gave the fewest iterations, on grids in two and three dimensions. */
static const double damping = 0.75;

enum { FREE = -1, LEFT_OUT = -2 };

typedef struct {
    const afe_level_matrix *matrix;
    double *heaviest;   /* the largest coupling of each row */
    int32_t *aggregate; /* of each row; or FREE, or LEFT_OUT */
    int32_t *joined;    /* workspace */
    int32_t count;
    afe_sources *interpolation;
} aggregation;

static bool is_dominant(const afe_level_matrix *matrix, int32_t row) {
    return matrix->row_sum[row] >= dominance * matrix->row_norm[row];
}

/* Couplings are the entries with their signs changed, so that of the diagonal is never positive. */
static void weigh_task(afe_team team, void *context) {
    const aggregation *job = context;
    const afe_csr csr = job->matrix->csr;
    const afe_range rows = afe_share(team, csr.size);
    for (int32_t row = (int32_t)rows.begin; row < rows.end; row++) {
        double heaviest = 0;
        for (int64_t k = csr.start[row]; k < csr.start[row + 1]; k++) {
            heaviest = -csr.real[k] > heaviest ? -csr.real[k] : heaviest;
        }
        job->heaviest[row] = heaviest;
        job->aggregate[row] = heaviest == 0 || is_dominant(job->matrix, row) ? LEFT_OUT : FREE;
    }
}

/* Whether an entry is strong for its own row. */
static bool leans_on(const aggregation *job, int32_t row, int64_t entry) {
    const afe_csr *csr = &job->matrix->csr;
    return -csr->real[entry] >= strength * job->heaviest[row] && csr->column[entry] != row &&
           job->aggregate[csr->column[entry]] != LEFT_OUT;
}

/* Whether it is strong for both its rows. One across a jump of the coefficients is not. */
static bool binds(const aggregation *job, int32_t row, int64_t entry) {
    const afe_csr *csr = &job->matrix->csr;
    return leans_on(job, row, entry) &&
           -csr->real[entry] >= strength * job->heaviest[csr->column[entry]];
}

static bool can_be_root(const aggregation *job, int32_t row) {
    const afe_csr *csr = &job->matrix->csr;
    bool bound = false;
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        if (binds(job, row, k)) {
            if (job->aggregate[csr->column[k]] != FREE) {
                return false;
            }
            bound = true;
        }
    }
    return bound;
}

static void gather_round_roots(aggregation *job) {
    const afe_csr *csr = &job->matrix->csr;
    for (int32_t row = 0; row < csr->size; row++) {
        if (job->aggregate[row] == FREE && can_be_root(job, row)) {
            for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
                if (binds(job, row, k)) {
                    job->aggregate[csr->column[k]] = job->count;
                }
            }
            job->aggregate[row] = job->count++;
        }
    }
}

/* The neighbour that a row leans on most, or −1. */
static int32_t main_support(const aggregation *job, int32_t row, bool may_be_free) {
    const afe_csr *csr = &job->matrix->csr;
    int64_t best = -1;
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        if (leans_on(job, row, k) && (may_be_free || job->aggregate[csr->column[k]] != FREE) &&
            (best < 0 || csr->real[k] < csr->real[best])) {
            best = k;
        }
    }
    return best < 0 ? -1 : csr->column[best];
}

/* All choose before any joins, so that no aggregate grows a tail. */
static void join_neighbours(aggregation *job) {
    const int32_t size = job->matrix->csr.size;
    for (int32_t row = 0; row < size; row++) {
        const int32_t support = job->aggregate[row] == FREE ? main_support(job, row, false) : -1;
        job->joined[row] = job->aggregate[support < 0 ? row : support];
    }
    int32_t *const before = job->aggregate;
    job->aggregate = job->joined;
    job->joined = before;
}

static void place_the_rest(aggregation *job) {
    for (int32_t row = 0; row < job->matrix->csr.size; row++) {
        if (job->aggregate[row] != FREE) {
            continue;
        }
        const int32_t support = main_support(job, row, true);
        if (support >= 0 && job->aggregate[support] == FREE) {
            job->aggregate[support] = job->count++;
        }
        job->aggregate[row] = support < 0 ? LEFT_OUT : job->aggregate[support];
    }
}

/* In the order of their first rows, so that the coarse matrix is banded as the fine one is. */
static void renumber(aggregation *job) {
    int32_t *number = job->joined;
    for (int32_t k = 0; k < job->count; k++) {
        number[k] = FREE;
    }
    for (int32_t row = 0, next = 0; row < job->matrix->csr.size; row++) {
        const int32_t old = job->aggregate[row];
        if (old != LEFT_OUT) {
            number[old] = number[old] == FREE ? next++ : number[old];
            job->aggregate[row] = number[old];
        }
    }
}

/* The aggregates round one row, the heaviest first. Those that find no room are dropped. */
enum { MOST_CANDIDATES = 16 };
typedef struct {
    int count;
    int32_t column[MOST_CANDIDATES];
    double weight[MOST_CANDIDATES];
} candidates;

static void add_candidate(candidates *list, int32_t column, double weight) {
    int place = 0;
    while (place < list->count && list->column[place] != column) {
        place++;
    }
    if (place == MOST_CANDIDATES) {
        return;
    }
    if (place == list->count) {
        list->weight[list->count++] = 0;
    }
    const double sum = list->weight[place] + weight;
    for (; place > 0 && list->weight[place - 1] < sum; place--) {
        list->column[place] = list->column[place - 1];
        list->weight[place] = list->weight[place - 1];
    }
    list->column[place] = column;
    list->weight[place] = sum;
}

/* A damped Jacobi step, along the strong couplings, on the function that is 1 on an aggregate. */
static afe_sources sources_of(const aggregation *job, int32_t row) {
    const afe_csr *csr = &job->matrix->csr;
    double strong = 0;
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        strong -= leans_on(job, row, k) ? csr->real[k] : 0;
    }
    const double leak = job->matrix->row_sum[row] > 0 ? job->matrix->row_sum[row] : 0;
    const double total = leak > 0 ? afe_fixed_point(1 - damping * leak / (strong + leak)) : 1;
    candidates list = {1, {job->aggregate[row]}, {strong > 0 ? 1 - damping : 1}};
    for (int64_t k = csr->start[row]; k < csr->start[row + 1]; k++) {
        if (leans_on(job, row, k)) {
            add_candidate(&list, job->aggregate[csr->column[k]],
                          -damping * csr->real[k] / (strong + leak));
        }
    }
    const int count = (int)afe_min(list.count, AFE_SOURCES);
    double kept = 0;
    for (int k = 0; k < count; k++) {
        kept += list.weight[k];
    }
    afe_sources sources = {{list.column[0]}, {0}};
    double rest = total;
    for (int k = 1; k < AFE_SOURCES; k++) {
        sources.column[k] = list.column[k < count ? k : 0];
        sources.weight[k] = k < count ? (float)afe_fixed_point(list.weight[k] * total / kept) : 0;
        rest -= sources.weight[k];
    }
    sources.weight[0] = (float)rest;
    return sources;
}

static void interpolate_task(afe_team team, void *context) {
    const aggregation *job = context;
    const afe_range rows = afe_share(team, job->matrix->csr.size);
    for (int32_t row = (int32_t)rows.begin; row < rows.end; row++) {
        job->interpolation[row] =
            job->aggregate[row] == LEFT_OUT ? (afe_sources){{0}, {0}} : sources_of(job, row);
    }
}

advfe_status afe_aggregate(const afe_level_matrix *fine, afe_sources *interpolation,
                           int32_t *coarse_size) {
    const int32_t size = fine->csr.size;
    aggregation job = {.matrix = fine, .interpolation = interpolation};
    const bool made =
        AFE_NEW(job.heaviest, size) && AFE_NEW(job.aggregate, size) && AFE_NEW(job.joined, size);
    if (made) {
        afe_parallel(afe_csr_entries(&fine->csr), weigh_task, &job);
        gather_round_roots(&job);
        join_neighbours(&job);
        place_the_rest(&job);
        renumber(&job);
        afe_parallel(afe_csr_entries(&fine->csr), interpolate_task, &job);
        *coarse_size = job.count;
    }
    afe_free(job.heaviest);
    afe_free(job.aggregate);
    afe_free(job.joined);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

#include "lib/solvers/null_space.h"

#include "lib/parallel.h"

/* Short enough to share among threads. */
enum { LONGEST_STRETCH = 2048 };

/* Sums that run side by side, to hide the latency of an addition. */
enum { WAYS = 8 };

static int32_t first_row_of_piece(int32_t *link, int32_t row) {
    while (link[row] != row) {
        link[row] = link[link[row]];
        row = link[row];
    }
    return row;
}

/* Links each row to an earlier one of its piece, and then turns the links into numbers. */
static int32_t number_pieces(const afe_layout *layout, const double *values, int32_t *piece) {
    const afe_csr *graph = &layout->graph;
    for (int32_t row = 0; row < graph->size; row++) {
        piece[row] = row;
        for (int64_t k = graph->start[row]; k < graph->start[row + 1] && graph->column[k] < row;
             k++) {
            if (values[afe_layout_entry(layout, row, k)] != 0) {
                const int32_t own = first_row_of_piece(piece, row);
                const int32_t other = first_row_of_piece(piece, graph->column[k]);
                piece[afe_max(own, other)] = (int32_t)afe_min(own, other);
            }
        }
    }
    int32_t count = 0;
    for (int32_t row = 0; row < graph->size; row++) {
        piece[row] = piece[row] == row ? count++ : piece[piece[row]];
    }
    return count;
}

static bool row_sums_to_zero(const afe_layout *layout, const double *values, int32_t row) {
    double sum = 0, norm = 0;
    for (int64_t k = layout->graph.start[row]; k < layout->graph.start[row + 1]; k++) {
        const double value = values[afe_layout_entry(layout, row, k)];
        sum += value;
        norm += fabs(value);
    }
    return afe_sums_to_zero(sum, norm);
}

static bool begins_stretch(const int32_t *piece, int32_t row) {
    return row % LONGEST_STRETCH == 0 || piece[row] != piece[row - 1];
}

static advfe_status describe_pieces(const afe_layout *layout, const double *values,
                                    const int32_t *piece, afe_null_space *space) {
    for (int32_t row = 0; row < space->size; row++) {
        space->stretch_count += begins_stretch(piece, row);
    }
    if (!AFE_NEW(space->stretches, space->stretch_count) ||
        !AFE_NEW(space->weight, space->piece_count) || !AFE_NEW(space->mean, space->piece_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int32_t row = 0, count = 0; row < space->size; row++) {
        if (begins_stretch(piece, row)) {
            space->stretches[count++] = (afe_stretch){.begin = row, .piece = piece[row]};
        }
        space->stretches[count - 1].end = row + 1;
        /* A definite piece counts as infinitely many rows. */
        space->weight[piece[row]] += row_sums_to_zero(layout, values, row) ? 1 : INFINITY;
    }
    for (int32_t k = 0; k < space->piece_count; k++) {
        space->weight[k] = 1 / space->weight[k];
    }
    return ADVFE_OK;
}

advfe_status afe_null_space_create(const afe_layout *layout, const double *values,
                                   afe_null_space *space) {
    *space = (afe_null_space){.size = layout->graph.size};
    int32_t *piece = NULL;
    if (!AFE_NEW(piece, space->size)) {
        return ADVFE_ERROR_MEMORY;
    }
    space->piece_count = number_pieces(layout, values, piece);
    const advfe_status status = describe_pieces(layout, values, piece, space);
    afe_free(piece);
    return status;
}

void afe_null_space_release(afe_null_space *space) {
    afe_free(space->stretches);
    afe_free(space->weight);
    afe_free(space->mean);
    *space = (afe_null_space){0};
}

typedef struct {
    const afe_null_space *space;
    double *out;
    const double *x, *y;
    double factor;
} removal;

/* Of the values or of their squares. */
static inline double sum_over(const afe_stretch *stretch, const double *x, bool squares) {
    double way[WAYS] = {0}, sum = 0;
    int32_t row = stretch->begin;
    for (; row + WAYS <= stretch->end; row += WAYS) {
#pragma omp simd
        for (int k = 0; k < WAYS; k++) {
            way[k] += squares ? x[row + k] * x[row + k] : x[row + k];
        }
    }
    for (; row < stretch->end; row++) {
        sum += squares ? x[row] * x[row] : x[row];
    }
    for (int k = 0; k < WAYS; k++) {
        sum += way[k];
    }
    return sum;
}

static void add_task(afe_team team, void *context) {
    const removal job = *(const removal *)context;
    const afe_range own = afe_share(team, job.space->stretch_count);
    for (int64_t k = own.begin; k < own.end; k++) {
        afe_stretch *stretch = &job.space->stretches[k];
#pragma omp simd
        for (int32_t row = stretch->begin; row < stretch->end; row++) {
            job.out[row] = job.x[row] + job.factor * job.y[row];
        }
        stretch->sum = sum_over(stretch, job.out, false);
    }
}

static void centre_task(afe_team team, void *context) {
    const removal job = *(const removal *)context;
    const afe_range own = afe_share(team, job.space->stretch_count);
    for (int64_t k = own.begin; k < own.end; k++) {
        afe_stretch *stretch = &job.space->stretches[k];
        const double mean = job.space->mean[stretch->piece];
#pragma omp simd
        for (int32_t row = stretch->begin; row < stretch->end; row++) {
            job.out[row] -= mean;
        }
        stretch->sum = sum_over(stretch, job.out, true);
    }
}

double afe_null_space_remove(const afe_null_space *space, double *out, const double *x,
                             double factor, const double *y) {
    removal job = {space, out, x, factor == 0 ? x : y, factor};
    afe_parallel(3 * (int64_t)space->size, add_task, &job);
    for (int32_t piece = 0; piece < space->piece_count; piece++) {
        space->mean[piece] = 0;
    }
    for (int32_t k = 0; k < space->stretch_count; k++) {
        const afe_stretch stretch = space->stretches[k];
        space->mean[stretch.piece] += space->weight[stretch.piece] * stretch.sum;
    }
    afe_parallel(3 * (int64_t)space->size, centre_task, &job);
    double square = 0;
    for (int32_t k = 0; k < space->stretch_count; k++) {
        square += space->stretches[k].sum;
    }
    return square;
}

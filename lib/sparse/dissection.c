#include "lib/parallel.h"
#include "lib/sparse/ordering.h"

typedef struct {
    double key;
    int32_t row;
} item;

typedef struct {
    const afe_csr *graph;
    afe_geometry geometry;
    item *items;
    int32_t *side; /* the number of the last cut that had this row on its lower side */
    int32_t cuts;
} dissection;

static void swap_items(item *a, item *b) {
    const item held = *a;
    *a = *b;
    *b = held;
}

/* Moves the `rank` smallest keys to the front. */
static void select_smallest(item *items, int32_t count, int32_t rank) {
    for (int32_t low = 0, high = count - 1; low < high;) {
        const double pivot = items[low + (int32_t)((high - low) * 0.382)].key;
        int32_t up = low, down = high;
        while (up <= down) {
            while (items[up].key < pivot) {
                up++;
            }
            while (items[down].key > pivot) {
                down--;
            }
            if (up <= down) {
                swap_items(&items[up++], &items[down--]);
            }
        }
        low = rank > down ? up : low;
        high = rank < up ? down : high;
    }
}

static const double *point_of(const dissection *job, int32_t row) {
    return job->geometry.coordinates +
           (int64_t)(row / job->geometry.rows_per_point) * job->geometry.dimension;
}

/* Cuts across an axis into [lower | upper | separator], and returns the separator's size. The
 * plane is tilted a little, so that it splits a grid line in one place. */
static int32_t cut(dissection *job, item *items, int32_t count, int32_t lower, int axis) {
    const int dimension = job->geometry.dimension;
    const double *origin = point_of(job, items[0].row);
    for (int32_t k = 0; k < count; k++) {
        const double *point = point_of(job, items[k].row);
        items[k].key = 0;
        for (int a = dimension - 1; a >= 0; a--) {
            const int along = axis + a < dimension ? axis + a : axis + a - dimension;
            items[k].key = 1e-5 * items[k].key + (point[along] - origin[along]);
        }
    }
    select_smallest(items, count, lower);
    const int32_t mark = ++job->cuts;
    for (int32_t k = 0; k < lower; k++) {
        job->side[items[k].row] = mark;
    }
    int32_t end = count;
    for (int32_t k = count - 1; k >= lower; k--) {
        const afe_csr *graph = job->graph;
        for (int64_t entry = graph->start[items[k].row]; entry < graph->start[items[k].row + 1];
             entry++) {
            if (job->side[graph->column[entry]] == mark) {
                swap_items(&items[k], &items[--end]);
                break;
            }
        }
    }
    return count - end;
}

static int32_t lower_size(int32_t count) {
    return (int32_t)afe_max(AFE_LANES, count / (2 * AFE_LANES) * AFE_LANES);
}

/* A separator's rows go in the order of position, so that those of one panel share descendants. */
static void order_separator(dissection *job, item *items, int32_t count, int axis, int level) {
    const int dimension = job->geometry.dimension;
    if (count <= AFE_LANES || dimension == 1) {
        return;
    }
    const int along = (axis + 1 + level % (dimension - 1)) % dimension;
    for (int32_t k = 0; k < count; k++) {
        items[k].key = point_of(job, items[k].row)[along];
    }
    const int32_t lower = lower_size(count);
    select_smallest(items, count, lower);
    order_separator(job, items, lower, axis, level + 1);
    order_separator(job, items + lower, count - lower, axis, level + 1);
}

static void dissect(dissection *job, item *items, int32_t count) {
    if (count <= AFE_LANES) {
        return;
    }
    const int32_t lower = lower_size(count);
    int32_t separator = INT32_MAX;
    int best = 0;
    for (int axis = 0; axis < job->geometry.dimension; axis++) {
        const int32_t size = cut(job, items, count, lower, axis);
        if (size <= separator) {
            separator = size;
            best = axis;
        }
    }
    if (best != job->geometry.dimension - 1) {
        separator = cut(job, items, count, lower, best);
    }
    dissect(job, items, lower);
    dissect(job, items + lower, count - lower - separator);
    order_separator(job, items + count - separator, separator, best, 0);
}

advfe_status afe_order_for_factors(const afe_csr *graph, afe_geometry geometry, int32_t *order,
                                   int32_t *first_half) {
    dissection job = {.graph = graph, .geometry = geometry};
    const bool made = AFE_NEW(job.items, graph->size) && AFE_NEW(job.side, graph->size);
    if (made) {
        for (int32_t row = 0; row < graph->size; row++) {
            job.items[row].row = row;
        }
        dissect(&job, job.items, graph->size);
        for (int32_t row = 0; row < graph->size; row++) {
            order[row] = job.items[row].row;
        }
        *first_half = graph->size > AFE_LANES ? lower_size(graph->size) : 0;
    }
    afe_free(job.items);
    afe_free(job.side);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

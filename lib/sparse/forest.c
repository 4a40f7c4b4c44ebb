#include "lib/sparse/forest.h"

#include "lib/parallel.h"

/* Lighter edges count as this, so that no path's length overflows. */
static const double least_weight = 1e-290;

enum { UNSEEN = -1 };

typedef struct {
    double length;
    int32_t row;
} path;

/* Dijkstra's search. A binary heap holds the shortest known path to each row of the front. */
typedef struct {
    const afe_layout *layout;
    const double *weights;
    afe_forest *forest;
    path *heap;
    int32_t heap_size;
    int32_t *place; /* of each row of the front, in the heap */
} search;

static void put(search *job, int32_t place, path entry) {
    job->heap[place] = entry;
    job->place[entry.row] = place;
}

static void rise(search *job, int32_t place, path entry) {
    for (; place > 0 && entry.length < job->heap[(place - 1) / 2].length; place = (place - 1) / 2) {
        put(job, place, job->heap[(place - 1) / 2]);
    }
    put(job, place, entry);
}

static path take_shortest(search *job) {
    const path shortest = job->heap[0], last = job->heap[--job->heap_size];
    int32_t hole = 0;
    for (int32_t child = 1; child < job->heap_size; child = 2 * hole + 1) {
        child +=
            child + 1 < job->heap_size && job->heap[child + 1].length < job->heap[child].length;
        put(job, hole, job->heap[child]);
        hole = child;
    }
    rise(job, hole, last);
    return shortest;
}

static void extend(search *job, path from) {
    const afe_csr *graph = &job->layout->graph;
    afe_forest *forest = job->forest;
    for (int64_t k = graph->start[from.row]; k < graph->start[from.row + 1]; k++) {
        const int32_t row = graph->column[k];
        if (forest->piece[row] != UNSEEN) {
            continue;
        }
        const double weight =
            job->weights ? fabs(job->weights[afe_layout_entry(job->layout, from.row, k)]) : 1;
        if (weight == 0) {
            continue;
        }
        const path to = {from.length + 1 / (weight > least_weight ? weight : least_weight), row};
        const bool is_new = forest->parent[row] == UNSEEN;
        if (is_new || to.length < job->heap[job->place[row]].length) {
            forest->parent[row] = from.row;
            rise(job, is_new ? job->heap_size++ : job->place[row], to);
        }
    }
}

static void grow_trees(search *job) {
    afe_forest *forest = job->forest;
    for (int32_t row = 0; row < forest->size; row++) {
        forest->piece[row] = UNSEEN;
        forest->parent[row] = UNSEEN;
    }
    for (int32_t root = 0; root < forest->size; root++) {
        if (forest->piece[root] != UNSEEN) {
            continue;
        }
        forest->parent[root] = root;
        rise(job, job->heap_size++, (path){0, root});
        while (job->heap_size > 0) {
            const path shortest = take_shortest(job);
            forest->piece[shortest.row] = forest->piece_count;
            extend(job, shortest);
        }
        forest->piece_count++;
    }
}

/* As nearly from the last row to the first as the trees allow, so that a pass streams through
 * memory. `waiting` is workspace: the children of each row that are not yet listed. */
static void order_rows(afe_forest *forest, int32_t *waiting) {
    for (int32_t row = 0; row < forest->size; row++) {
        waiting[row] = 0;
    }
    for (int32_t row = 0; row < forest->size; row++) {
        waiting[forest->parent[row]]++; /* A root waits for itself, and so is never listed. */
    }
    int32_t count = 0;
    for (int32_t front = forest->size - 1; front >= 0; front--) {
        for (int32_t row = front; row >= front && waiting[row] == 0; row = forest->parent[row]) {
            forest->order[count++] = row;
            waiting[forest->parent[row]]--;
        }
    }
}

/* Adds to each row's value those of its descendants. */
static void sum_subtrees(const afe_forest *forest, double *values) {
    for (int32_t k = 0; k < forest->size - forest->piece_count; k++) {
        const int32_t row = forest->order[k];
        values[forest->parent[row]] += values[row];
    }
}

static void describe_edges(const afe_layout *layout, const double *capacity, afe_forest *forest) {
    for (int32_t row = 0; row < forest->size; row++) {
        forest->share[row] = capacity ? capacity[row] : 1;
    }
    sum_subtrees(forest, forest->share);
    for (int32_t row = 0; row < forest->size; row++) {
        if (forest->parent[row] == row) {
            forest->root[forest->piece[row]] = row;
        }
    }
    /* Backwards, so that a root's share is its piece's capacity until all the others are done. */
    for (int32_t row = forest->size - 1; row >= 0; row--) {
        const int32_t parent = forest->parent[row];
        forest->share[row] /= forest->share[forest->root[forest->piece[row]]];
        if (parent != row) {
            forest->upward[row] = afe_layout_find(layout, row, parent);
            forest->downward[row] = afe_layout_find(layout, parent, row);
        }
    }
}

advfe_status afe_forest_create(const afe_layout *layout, const double *weights,
                               const double *capacity, afe_forest *forest) {
    const int32_t size = layout->graph.size;
    *forest = (afe_forest){.size = size};
    search job = {.layout = layout, .weights = weights, .forest = forest};
    bool made = AFE_NEW(forest->piece, size) && AFE_NEW(forest->parent, size) &&
                AFE_NEW(forest->order, size) && AFE_NEW(forest->share, size) &&
                AFE_NEW(forest->upward, size) && AFE_NEW(forest->downward, size) &&
                AFE_NEW(job.heap, size) && AFE_NEW(job.place, size);
    if (made) {
        grow_trees(&job);
        order_rows(forest, job.place);
        made = AFE_NEW(forest->root, forest->piece_count);
    }
    if (made) {
        describe_edges(layout, capacity, forest);
    }
    afe_free(job.heap);
    afe_free(job.place);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_forest_release(afe_forest *forest) {
    afe_free(forest->piece);
    afe_free(forest->root);
    afe_free(forest->parent);
    afe_free(forest->order);
    afe_free(forest->share);
    afe_free(forest->upward);
    afe_free(forest->downward);
    *forest = (afe_forest){0};
}

typedef struct {
    const afe_forest *forest;
    const double *sums; /* of the residual, over each row and its descendants */
    double *matrix;
} cancelling;

/* Each place of the matrix belongs to one edge, and so to one thread. */
static void cancel_task(afe_team team, void *context) {
    const cancelling job = *(const cancelling *)context;
    const afe_forest forest = *job.forest;
    const afe_range rows = afe_share(team, forest.size);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        const int32_t root = forest.root[forest.piece[row]];
        if (row != root) {
            const double flow = job.sums[row] - forest.share[row] * job.sums[root];
            job.matrix[forest.upward[row]] -= flow;
            job.matrix[forest.downward[row]] += flow;
        }
    }
}

void afe_forest_cancel(const afe_forest *forest, double *residual, double *matrix) {
    sum_subtrees(forest, residual);
    afe_parallel(6 * (int64_t)forest->size, cancel_task, &(cancelling){forest, residual, matrix});
}

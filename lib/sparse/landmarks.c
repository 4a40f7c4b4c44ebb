#include "lib/sparse/landmarks.h"

#include "lib/scalar.h"
#include "lib/vector.h"

#include <string.h>

enum { UNSEEN = -1 };

/* Counts of edges have jagged contours. Each pass of averaging shortens them, by less and less. */
enum { SMOOTHING_PASSES = 2 };

advfe_status afe_landmarks_create(const afe_csr *graph, int count, afe_landmarks *landmarks) {
    *landmarks = (afe_landmarks){.graph = graph, .count = count};
    const int64_t size = graph->size;
    AFE_TRY(afe_csr_allocate(&landmarks->part, graph->size, afe_csr_entries(graph), 0));
    const bool made = AFE_NEW(landmarks->coordinates, size * count) &&
                      AFE_NEW(landmarks->local, size) && AFE_NEW(landmarks->queue, size) &&
                      AFE_NEW(landmarks->nearest, size) && AFE_NEW(landmarks->distance, size) &&
                      AFE_NEW(landmarks->field[0], size) && AFE_NEW(landmarks->field[1], size);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_landmarks_release(afe_landmarks *landmarks) {
    afe_csr_release(&landmarks->part);
    afe_free(landmarks->coordinates);
    afe_free(landmarks->local);
    afe_free(landmarks->queue);
    afe_free(landmarks->nearest);
    afe_free(landmarks->distance);
    afe_free(landmarks->field[0]);
    afe_free(landmarks->field[1]);
    *landmarks = (afe_landmarks){0};
}

static void extract_part(afe_landmarks *landmarks, int32_t size, const int32_t *rows) {
    const afe_csr *graph = landmarks->graph;
    afe_csr *part = &landmarks->part;
    for (int32_t k = 0; k < size; k++) {
        landmarks->local[rows[k]] = k + 1;
    }
    int64_t entries = 0;
    for (int32_t k = 0; k < size; k++) {
        for (int64_t entry = graph->start[rows[k]]; entry < graph->start[rows[k] + 1]; entry++) {
            const int32_t other = landmarks->local[graph->column[entry]] - 1;
            if (other >= 0 && other != k) {
                part->column[entries++] = other;
            }
        }
        part->start[k + 1] = entries;
    }
    part->size = size;
    for (int32_t k = 0; k < size; k++) {
        landmarks->local[rows[k]] = 0;
    }
}

/* Breadth first through the root's piece, which the queue then holds. Returns the piece's size. */
static int32_t search(afe_landmarks *landmarks, int32_t root, int32_t root_distance) {
    const afe_csr part = landmarks->part;
    int32_t *queue = landmarks->queue, *distance = landmarks->distance;
    int32_t count = 0;
    distance[root] = root_distance;
    queue[count++] = root;
    for (int32_t head = 0; head < count; head++) {
        const int32_t row = queue[head];
        for (int64_t entry = part.start[row]; entry < part.start[row + 1]; entry++) {
            if (distance[part.column[entry]] == UNSEEN) {
                distance[part.column[entry]] = distance[row] + 1;
                queue[count++] = part.column[entry];
            }
        }
    }
    return count;
}

/* Measures from the root. Other pieces follow its own, one beyond the other. Returns a far end of
 * the largest piece. */
static int32_t measure_from(afe_landmarks *landmarks, int32_t root) {
    const int32_t size = landmarks->part.size;
    memset(landmarks->distance, UNSEEN, (size_t)size * sizeof *landmarks->distance);
    int32_t largest = 0, far_end = root, beyond = 0;
    for (int32_t k = 0; k < size; k++) {
        const int32_t row = k < size - root ? root + k : k - (size - root);
        if (landmarks->distance[row] == UNSEEN) {
            const int32_t count = search(landmarks, row, beyond);
            const int32_t last = landmarks->queue[count - 1];
            beyond = landmarks->distance[last] + 1;
            if (count > largest) {
                largest = count;
                far_end = last;
            }
        }
    }
    return far_end;
}

/* The row that is farthest from all landmarks so far, of those no farther than `reach`. */
static int32_t next_landmark(afe_landmarks *landmarks, int32_t reach) {
    int32_t *nearest = landmarks->nearest;
    int32_t best = 0, best_distance = -1;
    for (int32_t k = 0; k < landmarks->part.size; k++) {
        nearest[k] = (int32_t)afe_min(nearest[k], landmarks->distance[k]);
        if (nearest[k] > best_distance && landmarks->distance[k] <= reach) {
            best = k;
            best_distance = nearest[k];
        }
    }
    return best;
}

static const double *smoothed_distance(afe_landmarks *landmarks) {
    const afe_csr part = landmarks->part;
    double *from = landmarks->field[0], *to = landmarks->field[1];
    for (int32_t k = 0; k < part.size; k++) {
        from[k] = landmarks->distance[k];
    }
    for (int pass = 0; pass < SMOOTHING_PASSES; pass++) {
        for (int32_t k = 0; k < part.size; k++) {
            double sum = from[k];
            for (int64_t entry = part.start[k]; entry < part.start[k + 1]; entry++) {
                sum += from[part.column[entry]];
            }
            to[k] = sum / (double)(part.start[k + 1] - part.start[k] + 1);
        }
        afe_vector_swap(&from, &to);
    }
    return from;
}

void afe_landmarks_survey(afe_landmarks *landmarks, int32_t size, const int32_t *rows) {
    extract_part(landmarks, size, rows);
    for (int32_t k = 0; k < size; k++) {
        landmarks->nearest[k] = INT32_MAX;
    }
    int32_t landmark = measure_from(landmarks, 0);
    for (int axis = 0; axis < landmarks->count; axis++) {
        const int32_t far_end = measure_from(landmarks, landmark);
        landmark = next_landmark(landmarks, landmarks->distance[far_end]);
        const double *distance = smoothed_distance(landmarks);
        for (int32_t k = 0; k < size; k++) {
            landmarks->coordinates[(int64_t)rows[k] * landmarks->count + axis] = distance[k];
        }
    }
}

/* Coordinates that come from a graph alone: the distances of its rows from a few far-flung ones.
 * However a mesh is stretched or bent, in these coordinates its edges are all about as long. */
#ifndef AFE_LANDMARKS_H
#define AFE_LANDMARKS_H

#include "lib/sparse/csr.h"

typedef struct {
    const afe_csr *graph;
    int count;           /* of landmarks */
    double *coordinates; /* `count` for each row of the graph */
    /* Workspace. The part has a numbering of its own, so that its searches stay in cache. */
    afe_csr part;
    int32_t *local; /* one more than each row's number in the part; 0 outside it */
    int32_t *queue, *nearest, *distance;
    double *field[2];
} afe_landmarks;

/* Whatever this returns, the caller releases the landmarks. */
advfe_status afe_landmarks_create(const afe_csr *graph, int count, afe_landmarks *landmarks);
void afe_landmarks_release(afe_landmarks *landmarks);

/* Chooses landmarks among these rows, and sets their coordinates, by paths that stay among them. */
void afe_landmarks_survey(afe_landmarks *landmarks, int32_t size, const int32_t *rows);

#endif

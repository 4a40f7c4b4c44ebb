/* A spanning forest of a weighted graph, and flows along it that cancel a residual. */
#ifndef AFE_FOREST_H
#define AFE_FOREST_H

#include "lib/sparse/layout.h"

/* It does not change once made, so threads may share it. */
typedef struct {
    int32_t size, piece_count;
    int32_t *piece;  /* of each row; pieces are numbered in the order of their first rows */
    int32_t *root;   /* of each piece: its first row */
    int32_t *parent; /* of each row; a root is its own */
    int32_t *order;  /* the rows that are no roots, each before its parent */
    double *share;   /* the part of its piece's capacity that a row and its descendants have */
    int64_t *upward, *downward; /* the places of (row, parent) and (parent, row) in a matrix */
} afe_forest;

/* `weights` is a symmetric, finite matrix on the layout, such as a Laplacian. An edge weighs the
 * absolute value of its entry, and a zero is no edge; with NULL, every entry weighs 1. Each row is
 * joined to its root by the path with the least sum of 1/weight, which is short and avoids light
 * edges. `capacity` is positive for each row, or NULL for all alike. No argument is kept. Whatever
 * this returns, the caller releases the forest. */
advfe_status afe_forest_create(const afe_layout *layout, const double *weights,
                               const double *capacity, afe_forest *forest);
void afe_forest_release(afe_forest *forest);

/* Adds f at (i, j) and −f at (j, i) along each edge of the forest, so that each row's sum changes
 * by −residual. A skew matrix stays so to the bit. No such flow can change the sum over a piece:
 * what the residual has of one stays, spread in proportion to the capacity. The residual is
 * overwritten. Takes linear time, and allocates nothing. */
void afe_forest_cancel(const afe_forest *forest, double *residual, double *matrix);

#endif

/* The geometry of one segment, triangle or tetrahedron, in a space of up to three dimensions. */
#ifndef AFE_SIMPLEX_H
#define AFE_SIMPLEX_H

#include <math.h>
#include <stdint.h>

#define AFE_UNROLL _Pragma("GCC unroll 4")

typedef struct {
    double measure;
    /* ∇χ of each corner, along the cell, padded with zeros. Not finite if the cell is flat.
     * The facet opposite a corner has the outer normal −∇χ/|∇χ| and the measure
     * (corners − 1) × measure × |∇χ|. */
    double gradient[4][3];
} afe_simplex;

static inline double afe_dot3(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void afe_cross3(const double *a, const double *b, double *out) {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

/* The gradients are the basis dual to the edges from corner 0. Always inlined, so that a caller
 * with constant `dimension` and `corners` gets straight-line code. */
static inline __attribute__((always_inline)) afe_simplex
afe_simplex_of(int dimension, int corners, const double *coordinates, const int32_t *nodes) {
    afe_simplex cell = {0};
    double edge[3][3] = {{0}};
    AFE_UNROLL for (int k = 1; k < corners; k++) {
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            edge[k - 1][a] = coordinates[(int64_t)nodes[k] * dimension + a] -
                             coordinates[(int64_t)nodes[0] * dimension + a];
        }
    }
    if (corners == 2) {
        AFE_UNROLL for (int a = 0; a < 3; a++) {
            cell.gradient[1][a] = edge[0][a];
        }
    } else {
        afe_cross3(edge[0], edge[1], cell.gradient[3]);
        if (corners == 3) { /* The normal stands in for the third edge. */
            AFE_UNROLL for (int a = 0; a < 3; a++) {
                edge[2][a] = cell.gradient[3][a];
            }
        }
        afe_cross3(edge[1], edge[2], cell.gradient[1]);
        afe_cross3(edge[2], edge[0], cell.gradient[2]);
    }
    const double determinant = afe_dot3(edge[0], cell.gradient[1]);
    const double inverse = 1 / determinant;
    cell.measure = corners == 4 ? fabs(determinant) / 6 : sqrt(fabs(determinant)) / (corners - 1);
    AFE_UNROLL for (int k = 1; k < corners; k++) {
        AFE_UNROLL for (int a = 0; a < 3; a++) {
            cell.gradient[k][a] *= inverse;
            cell.gradient[0][a] -= cell.gradient[k][a];
        }
    }
    return cell;
}

#endif

/* What the kernels of lib/solvers/relaxation/ work on. Each call treats one tile of one field. */
#ifndef AFE_RELAXING_H
#define AFE_RELAXING_H

#include "lib/sparse/system.h"

enum { AFE_TILE_SLICES = AFE_TILE_ROWS / AFE_LANES };

/* A system with each row divided by its damped diagonal entry, in single precision. */
typedef struct {
    const afe_layout *layout;
    int parts;
    /* Each tile has its slices in the order of a sweep, and each slice one more slot than in the
     * layout. Each slot has all its parts. */
    float *values;
    double *inverse; /* of the divisors; a vector for each part */
} afe_divided;

/* One field. The parts of a single-precision vector lie a stride apart. */
typedef struct {
    const double *b[2];
    double *x[2];
    float *residual, *correction; /* in units of `unit` */
    double unit;
} afe_refined;

/* Sums of squares over a tile. */
typedef struct {
    float change, size;
} afe_swept;

typedef struct {
    /* Fills a tile of `out`. Returns the largest |divisor|² / scale of its rows. */
    double (*divide)(const afe_sparse_system *system, const afe_divided *out, int64_t tile);
    /* The largest part of any divided b, or infinity if one is not finite. */
    double (*largest)(const afe_divided *matrix, const afe_refined *field, int64_t tile);
    /* Sets the divided residual, and returns its sum of squares. With no system, x is 0. */
    float (*residual)(const afe_sparse_system *system, const afe_divided *matrix,
                      const afe_refined *field, int64_t tile);
    /* One sweep on the correction. */
    afe_swept (*sweep)(const afe_divided *matrix, const afe_refined *field, int64_t tile);
    /* Moves the correction into x, which is taken to be 0 unless `keep`. */
    void (*correct)(const afe_divided *matrix, const afe_refined *field, bool keep, int64_t tile);
} afe_relaxing_kernels;

#endif

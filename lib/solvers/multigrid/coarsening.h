/* From the matrix of one level to that of the next. */
#ifndef AFE_COARSENING_H
#define AFE_COARSENING_H

#include "lib/sparse/csr.h"

/* The row sums are kept apart, since those of a singular matrix must stay exactly zero on every
 * level. Each row has a diagonal entry, which agrees with its sum. */
typedef struct {
    afe_csr csr;
    double *row_sum;
    double *row_norm; /* the sum of the absolute values */
} afe_level_matrix;

/* The coarse rows that a fine one takes its value from. More would make coarse matrices denser. */
enum { AFE_SOURCES = 4 };

/* A row of the interpolation P. Weights that are not needed come last, and are zero. */
typedef struct {
    int32_t column[AFE_SOURCES];
    float weight[AFE_SOURCES];
} afe_sources;

/* Pᵀ by rows. */
typedef struct {
    int32_t size;
    int64_t *start;
    int32_t *column;
    float *weight;
} afe_restriction;

/* Rounds a number in −1 … 1 to a multiple of 2⁻²⁴. Single precision holds these exactly, and their
 * sums too, so a row of them can be made to keep constants to the last bit. */
static inline double afe_fixed_point(double value) {
    const double shift = 0x1.8p28; /* whose last bit is worth 2⁻²⁴ */
    const double shifted = value + shift;
    return shifted - shift;
}

/* Groups the rows, and fills a row of the interpolation for each. The coarse size is at most half
 * the fine one, and 0 if smoothing alone solves the system. */
advfe_status afe_aggregate(const afe_level_matrix *fine, afe_sources *interpolation,
                           int32_t *coarse_size);

/* Whatever these return, the caller releases their output. */
advfe_status afe_restriction_create(int32_t fine_size, const afe_sources *interpolation,
                                    int32_t coarse_size, afe_restriction *restriction);
void afe_restriction_release(afe_restriction *restriction);

/* PᵀAP. */
advfe_status afe_coarse_matrix(const afe_level_matrix *fine, const afe_sources *interpolation,
                               const afe_restriction *restriction, afe_level_matrix *coarse);

#endif

/* The inner loops, compiled once for each instruction set and chosen at run time. */
#ifndef AFE_KERNELS_H
#define AFE_KERNELS_H

#include "lib/kernels/relaxing.h"
#include "lib/parallel.h"
#include "lib/sparse/layout.h"

/* One term of a recurrence: y ← product·Sx + current·x + previous·y + constant·b.
 * Neither y nor b is read if its weight is 0. */
typedef struct {
    double product, current, previous, constant;
} afe_term;

/* Vectors come as `fields` of them, a stride apart. */
typedef struct {
    const afe_layout *layout;
    const double *values; /* S */
    int fields;
    double *x, *y;
    const double *b;
    const float *rounded; /* S in single precision, to be used instead, for one field; or NULL */
} afe_operands;

/* A triangular solve as a list of panels. Panel p sets the 8 unknowns from 8p on to the sum, over
 * its entries, of 8 values times one element of the vector. */
typedef struct {
    int64_t *start;
    int32_t *column;
    double *values;
} afe_panels;

/* Zalesak's limiter. With K = S + Y and d_ij = max(k_ij, 0, k_ji), the flux from j to i is
 *
 *     m_ij (change_i − change_j) + step × [d_ij (mean_i − mean_j) + k_ji lead_i − k_ij lead_j].
 *
 * Each z stays among the values of z and `start` in its own row and its neighbours'. */
typedef struct {
    const afe_layout *layout;
    const double *mass;             /* M; two rows are neighbours where it is positive */
    const double *skew, *symmetric; /* S and Y; the second may be NULL */
    const double *inverse;          /* of the lumped mass */
    const bool *is_unbounded;       /* the rows that take any flux; may be NULL */
    double step;
    const double *start, *mean, *change;
    double *lead, *z;

    /* What is measured: a matrix, and vectors. */
    double *fluxes;
    double *gain, *loss;   /* the sums of each row's fluxes by sign; then the admitted shares */
    double *above, *below; /* how far each z may rise and fall */
} afe_limiter;

/* Some rows of a field z that should lie between two bounds, and was z⁰ a step before. */
typedef struct {
    int rows;
    const double *z, *before, *lumped;
    const double *is_free; /* 0 for a row that is fixed, and else 1 */
    double lower, upper;
} afe_bounded_rows;

/* Sums over the rows that are not fixed, weighted by the lumped mass. y is z, clipped to the
 * bounds. */
typedef struct {
    double below, above;       /* the excess on each side */
    double change, size;       /* of |z − z⁰| and |z| */
    double can_fall, can_rise; /* of the room of y, as far as it is within |y − z⁰| */
    double outside; /* Σ |z − y| over all rows: without a weight it cannot underflow */
} afe_survey;

typedef struct afe_kernels {
    const char *name;
    double slot_cost[AFE_SLICE_KINDS];
    void (*term)(const afe_operands *operands, const afe_term *term, afe_range slices);
    void (*panels)(const afe_panels *panels, afe_range range, bool backward, int fields,
                   int64_t stride, double *x);
    /* The transpose of a backward sweep, which runs forward. */
    void (*transposed_panels)(const afe_panels *panels, afe_range range, int fields, int64_t stride,
                              double *x);
    void (*measure_fluxes)(const afe_limiter *limiter, afe_range slices);
    void (*admit_fluxes)(const afe_limiter *limiter, afe_range slices);
    void (*apply_fluxes)(const afe_limiter *limiter, afe_range slices);
    const afe_relaxing_kernels *relaxing;
    afe_survey (*survey)(const afe_bounded_rows *rows);
} afe_kernels;

extern const afe_kernels afe_kernels_avx512, afe_kernels_avx2, afe_kernels_neon,
    afe_kernels_portable;

/* The widest kernels that the processor runs, and no wider than those named, if `name` is set. */
advfe_status afe_kernels_choose(const char *name, const afe_kernels **kernels);

#endif

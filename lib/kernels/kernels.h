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

/* Zalesak's limiter on the fluxes step × [m_ij (rate_i − rate_j) + d_ij (z_i − z_j)]. */
typedef struct {
    const afe_layout *layout;
    const double *mass, *diffusion; /* symmetric matrices; each entry of the first is positive */
    const double *lumped, *inverse; /* the row sums of the mass, and their inverses */
    double step;
    const double *rate;
    double *z;
    double *fluxes, *gain, *loss; /* workspace: a matrix and two vectors */
} afe_limiter;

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
    void (*apply_fluxes)(const afe_limiter *limiter, afe_range slices);
    const afe_relaxing_kernels *relaxing;
} afe_kernels;

extern const afe_kernels afe_kernels_avx512, afe_kernels_avx2, afe_kernels_neon,
    afe_kernels_portable;

/* The widest kernels that the processor runs, and no wider than those named, if `name` is set. */
advfe_status afe_kernels_choose(const char *name, const afe_kernels **kernels);

#endif

/* Dense vectors. No result depends on the number of threads. */
#ifndef AFE_VECTOR_H
#define AFE_VECTOR_H

#include <stdint.h>

enum { AFE_MAX_TERMS = 24 };

/* out = Σ weights[k] vectors[k]. `out` may be among the vectors. One with weight 0 is not read. */
void afe_vector_combine(int64_t size, double *out, int count, const double *weights,
                        const double *const *vectors);

/* out = factor × diagonal × x + keep × out, entry by entry. With keep = 0, `out` is not read. */
void afe_vector_scale(int64_t size, double *out, double factor, const double *diagonal,
                      const double *x, double keep);

/* Σ weight x y. A NULL weight is 1. */
double afe_vector_dot(int64_t size, const double *weight, const double *x, const double *y);

/* max |x|, without regard to NaN. */
double afe_vector_largest(int64_t size, const double *x);

/* √Σ weight (x − y)², safe from overflow and underflow. A NULL y is 0. Finite if its input is. */
double afe_vector_distance(int64_t size, const double *weight, const double *x, const double *y);

/* out[i] = x[index[i]] for `width` values each, except where the index is negative. */
void afe_vector_gather(int64_t size, int width, const int32_t *index, const double *x, double *out);

/* The place of the first value that is not finite, or −1. */
int64_t afe_vector_find_nonfinite(int64_t size, const double *x);

static inline void afe_vector_swap(double **x, double **y) {
    double *const held = *x;
    *x = *y;
    *y = held;
}

#endif

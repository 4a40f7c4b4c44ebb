/* Small functions of numbers. */
#ifndef AFE_SCALAR_H
#define AFE_SCALAR_H

#include <math.h>
#include <stdint.h>

/* Below this size a field is lost among the denormal numbers. */
#define AFE_LEAST_FIELD 1e-290

/* a / b for a > 0 and b ≥ 0, without the exception that a host may have made a trap. */
static inline double afe_quotient(double a, double b) {
    return b > 0 ? a / b : INFINITY;
}

/* Unlike fmin and fmax, these are one instruction, and can be used on vectors. */
static inline double afe_lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double afe_greater(double a, double b) {
    return a > b ? a : b;
}

static inline int64_t afe_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t afe_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

#endif

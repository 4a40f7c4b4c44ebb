/* What is to be integrated. Arrays are in the order of the points or the cells that they go with,
 * and a member that is left zero has its default. */
#ifndef AFE_INTEGRAND_H
#define AFE_INTEGRAND_H

#include <stdbool.h>

typedef enum {
    AFE_VELOCITY_BY_POINT, /* a vector for each point */
    AFE_VELOCITY_BY_CELL,  /* a vector for each cell */
} afe_velocity_kind;

typedef struct {
    afe_velocity_kind kind;
    const double *values; /* NULL means zero */
} afe_velocity;

typedef enum {
    AFE_INTEGRAND_MASS,
    AFE_INTEGRAND_ADVECTION, /* direct × C + transposed × Cᵀ */
    AFE_INTEGRAND_QUADRATIC  /* G */
} afe_integrand_kind;

typedef struct {
    afe_integrand_kind kind;
    afe_velocity velocity;
    double direct, transposed;
} afe_integrand;

static inline bool afe_integrand_is_skew(const afe_integrand *integrand) {
    return integrand->kind == AFE_INTEGRAND_ADVECTION &&
           integrand->direct == -integrand->transposed;
}

#endif

/* The exact integrals over one cell. Everything is inlined, so that constant sizes unroll. */
#ifndef AFE_ELEMENT_H
#define AFE_ELEMENT_H

#include "src/mesh/simplex.h"
#include "src/operators/space.h"

#define AFE_INLINE static inline __attribute__((always_inline))
#define AFE_UNROLL _Pragma("GCC unroll 4")

typedef struct {
    bool by_cell;
    const double *values; /* a vector for each point or each cell; NULL means zero */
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

typedef struct {
    double measure;
    double at[4][4];
} afe_element;

/* at[k][j] = v·∇χj at corner k. */
AFE_INLINE afe_element afe_element_rates(const afe_space *space, int dimension, int corners,
                                         afe_velocity velocity, int64_t cell) {
    const int32_t *points = space->cells + cell * corners;
    const afe_simplex simplex = afe_simplex_of(dimension, corners, space->coordinates, points);
    afe_element rates = {.measure = simplex.measure};
    if (!velocity.values) {
        return rates;
    }
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const double *v = velocity.values + (velocity.by_cell ? cell : points[k]) * dimension;
        AFE_UNROLL for (int j = 0; j < corners; j++) {
            rates.at[k][j] = v[0] * simplex.gradient[j][0];
            AFE_UNROLL for (int a = 1; a < dimension; a++) {
                rates.at[k][j] += v[a] * simplex.gradient[j][a];
            }
        }
    }
    return rates;
}

/* The cell's mass matrix, measure × (I + 11ᵀ) / (corners (corners + 1)), times another. */
AFE_INLINE afe_element afe_element_weigh(int corners, afe_element x) {
    const double unit = x.measure * (1.0 / (corners * (corners + 1)));
    AFE_UNROLL for (int j = 0; j < corners; j++) {
        double sum = x.at[0][j];
        AFE_UNROLL for (int k = 1; k < corners; k++) {
            sum += x.at[k][j];
        }
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            x.at[k][j] = unit * (x.at[k][j] + sum);
        }
    }
    return x;
}

AFE_INLINE afe_element afe_element_of(const afe_space *space, int dimension, int corners,
                                      afe_integrand integrand, int64_t cell) {
    afe_element rates = afe_element_rates(space, dimension, corners, integrand.velocity, cell);
    if (integrand.kind != AFE_INTEGRAND_ADVECTION) {
        /* 𝒜χj adds ½ (div v) χj, and the mass integrates χj itself. */
        double own = integrand.kind == AFE_INTEGRAND_MASS;
        for (int k = 0; k < corners && !integrand.velocity.by_cell; k++) {
            own += rates.at[k][k] / 2;
        }
        for (int k = 0; k < corners; k++) {
            rates.at[k][k] += own;
        }
    }
    const afe_element weighed = afe_element_weigh(corners, rates);
    afe_element out = weighed;
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j < corners; j++) {
            if (integrand.kind == AFE_INTEGRAND_ADVECTION) {
                out.at[i][j] =
                    integrand.direct * weighed.at[i][j] + integrand.transposed * weighed.at[j][i];
            } else if (integrand.kind == AFE_INTEGRAND_QUADRATIC && j <= i) {
                double sum = 0;
                for (int k = 0; k < corners; k++) {
                    sum += rates.at[k][i] * weighed.at[k][j];
                }
                out.at[i][j] = out.at[j][i] = sum;
            }
        }
    }
    return out;
}

#endif

/* The exact integrals over one cell. Everything is inlined, so that constant sizes unroll. */
#ifndef AFE_ELEMENT_H
#define AFE_ELEMENT_H

#include "src/mesh/simplex.h"
#include "src/operators/space.h"

#define AFE_INLINE static inline __attribute__((always_inline))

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

/* A cell's corners and the velocity at them, each `dimension` values long. */
typedef struct {
    double points[12], velocity[12];
} afe_corners;

/* Copies them to arrays whose values lie a stride apart. */
AFE_INLINE void afe_element_gather(const afe_space *space, int dimension, int corners,
                                   afe_velocity velocity, int64_t cell, int stride, double *points,
                                   double *vectors) {
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const int64_t point = space->cells[cell * corners + k];
        const int64_t owner = velocity.by_cell ? cell : point;
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            points[(k * dimension + a) * stride] = space->coordinates[point * dimension + a];
            vectors[(k * dimension + a) * stride] =
                velocity.values ? velocity.values[owner * dimension + a] : 0;
        }
    }
}

/* at[k][j] = v·∇χj at corner k. */
AFE_INLINE afe_element afe_element_rates(int dimension, int corners, const afe_corners *cell) {
    const afe_simplex simplex =
        afe_simplex_of(dimension, corners, cell->points, (const int32_t[]){0, 1, 2, 3});
    afe_element rates = {.measure = simplex.measure};
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const double *v = cell->velocity + k * dimension;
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

AFE_INLINE afe_element afe_element_of(int dimension, int corners, afe_integrand integrand,
                                      const afe_corners *cell) {
    afe_element rates = afe_element_rates(dimension, corners, cell);
    if (integrand.kind != AFE_INTEGRAND_ADVECTION) {
        /* 𝒜χj adds ½ (div v) χj, and the mass integrates χj itself. */
        double own = integrand.kind == AFE_INTEGRAND_MASS;
        const double half = integrand.velocity.by_cell ? 0 : 0.5;
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            own += half * rates.at[k][k];
        }
        AFE_UNROLL for (int k = 0; k < corners; k++) {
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
                AFE_UNROLL for (int k = 0; k < corners; k++) {
                    sum += rates.at[k][i] * weighed.at[k][j];
                }
                out.at[i][j] = out.at[j][i] = sum;
            }
        }
    }
    return out;
}

#endif

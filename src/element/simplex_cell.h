/* The exact integrals over one simplex. Everything is inlined, so that constant sizes unroll. */
#ifndef AFE_SIMPLEX_CELL_H
#define AFE_SIMPLEX_CELL_H

#include "src/element/simplex.h"
#include "src/mesh/simplex.h"

typedef struct {
    double measure;
    double at[4][4];
} afe_cell_matrix;

/* A cell's corners and the velocity at them, each `dimension` values long. */
typedef struct {
    double points[12], velocity[12];
} afe_corners;

/* Copies them to arrays whose values lie a stride apart. */
AFE_INLINE void afe_cell_gather(const afe_integral *integral, int dimension, int corners,
                                int64_t cell, int stride, double *points, double *vectors) {
    const afe_velocity velocity = integral->integrand.velocity;
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const int64_t point = integral->cells.nodes[cell * corners + k];
        const int64_t owner = velocity.kind == AFE_VELOCITY_BY_CELL ? cell : point;
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            points[(k * dimension + a) * stride] =
                integral->cells.coordinates[point * dimension + a];
            vectors[(k * dimension + a) * stride] =
                velocity.values ? velocity.values[owner * dimension + a] : 0;
        }
    }
}

/* at[k][j] = v·∇χj at corner k. */
AFE_INLINE afe_cell_matrix afe_cell_rates(int dimension, int corners, const afe_corners *cell) {
    const afe_simplex simplex =
        afe_simplex_of(dimension, corners, cell->points, (const int32_t[]){0, 1, 2, 3});
    afe_cell_matrix rates = {.measure = simplex.measure};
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
AFE_INLINE afe_cell_matrix afe_cell_weigh(int corners, afe_cell_matrix x) {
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

AFE_INLINE afe_cell_matrix afe_cell_integrate(int dimension, int corners, afe_integrand integrand,
                                              const afe_corners *cell) {
    afe_cell_matrix rates = afe_cell_rates(dimension, corners, cell);
    if (integrand.kind != AFE_INTEGRAND_ADVECTION) {
        /* 𝒜χj adds ½ (div v) χj, and the mass integrates χj itself. */
        double own = integrand.kind == AFE_INTEGRAND_MASS;
        const double half = integrand.velocity.kind == AFE_VELOCITY_BY_CELL ? 0 : 0.5;
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            own += half * rates.at[k][k];
        }
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            rates.at[k][k] += own;
        }
    }
    const afe_cell_matrix weighed = afe_cell_weigh(corners, rates);
    afe_cell_matrix out = weighed;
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

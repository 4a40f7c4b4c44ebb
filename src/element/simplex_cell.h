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

/* The cell in a lane of a batch. The last cell fills the batch up. */
AFE_INLINE int64_t afe_cell_of_lane(afe_range cells, int lane) {
    return afe_min(cells.begin + lane, cells.end - 1);
}

AFE_INLINE double afe_corner_sum(int corners, const double *values) {
    double sum = values[0];
    AFE_UNROLL for (int k = 1; k < corners; k++) {
        sum += values[k];
    }
    return sum;
}

/* The next functions work on what a cell has at its corners, in arrays whose values lie a stride
 * apart: 1 for a cell alone, and AFE_BATCH for a lane of a batch. */

AFE_INLINE void afe_cell_gather_coefficient(const afe_integral *integral,
                                            afe_coefficient coefficient, int corners, int64_t cell,
                                            int stride, double *values) {
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const int64_t place =
            coefficient.by_cell ? cell : integral->cells.nodes[cell * corners + k];
        values[k * stride] = coefficient.values[place];
    }
}

AFE_INLINE void afe_cell_gather_weight(const afe_integral *integral, int corners, int64_t cell,
                                       int stride, double *weight) {
    if (integral->integrand.weight.values) {
        afe_cell_gather_coefficient(integral, integral->integrand.weight, corners, cell, stride,
                                    weight);
        return;
    }
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        weight[k * stride] = 1;
    }
}

/* Copies a vector that is given by point. */
AFE_INLINE void afe_cell_gather_vectors(const afe_integral *integral, const double *given,
                                        int dimension, int corners, int64_t cell, int stride,
                                        double *vectors) {
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const int64_t point = integral->cells.nodes[cell * corners + k];
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            vectors[(k * dimension + a) * stride] = given[point * dimension + a];
        }
    }
}

/* Copies the corners, and a velocity that is not by facet. */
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

/* The field with the fluxes Fk through the facets is Σ Fk (x − xk) / (d × measure). */
AFE_INLINE void afe_cell_spread_fluxes(int dimension, int corners, int stride, const double *points,
                                       const double *fluxes, double *vectors) {
    double x[12] = {0};
#pragma GCC unroll 12
    for (int place = 0; place < corners * dimension; place++) {
        x[place] = points[place * stride];
    }
    const double measure =
        afe_simplex_of(dimension, corners, x, (const int32_t[]){0, 1, 2, 3}).measure;
    const double scale = 1 / ((corners - 1) * measure);
    AFE_UNROLL for (int m = 0; m < corners; m++) {
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            double sum = 0;
            AFE_UNROLL for (int k = 0; k < corners; k++) {
                if (k != m) {
                    sum += fluxes[k * stride] * (x[m * dimension + a] - x[k * dimension + a]);
                }
            }
            vectors[(m * dimension + a) * stride] = scale * sum;
        }
    }
}

/* Takes φw from the vectors. It is quadratic, but C tests it against linear functions alone, so its
 * L² projection on those serves exactly. At corner k of n, that is
 *     [wk Σφ + φk Σw + 2 φk wk − (Σφ Σw + Σφw)/(n + 1)] / (n + 2). */
AFE_INLINE void afe_cell_subtract_motion(int dimension, int corners, int stride,
                                         const double *weight, const double *motion,
                                         double *vectors) {
    double weights = 0;
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        weights += weight[k * stride];
    }
    AFE_UNROLL for (int a = 0; a < dimension; a++) {
        double motions = 0, products = 0;
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            motions += motion[(k * dimension + a) * stride];
            products += weight[k * stride] * motion[(k * dimension + a) * stride];
        }
        const double common = (weights * motions + products) * (1.0 / (corners + 1));
        AFE_UNROLL for (int k = 0; k < corners; k++) {
            const double w = motion[(k * dimension + a) * stride];
            const double own = weights * w + weight[k * stride] * (motions + 2 * w);
            vectors[(k * dimension + a) * stride] -= (own - common) * (1.0 / (corners + 2));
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
        const bool is_constant =
            integrand.velocity.kind == AFE_VELOCITY_BY_CELL && !integrand.mesh_velocity;
        const double half = is_constant ? 0 : 0.5;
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

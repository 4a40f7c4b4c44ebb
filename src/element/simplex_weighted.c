/* The symmetric matrices of a simplex that carry a weight: mass, decay and diffusion.
 * With n corners, the mean of a product of hat functions with the powers α is
 * α! (n − 1)! / (n − 1 + |α|)!, and all the formulas here follow from that. */
#include "src/element/simplex_cell.h"

/* These fill or add to the lower triangle. */

AFE_INLINE void add_mass(int corners, const double *weight, afe_cell_matrix *matrix) {
    const double unit = matrix->measure / (corners * (corners + 1) * (corners + 2));
    const double sum = afe_corner_sum(corners, weight);
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j <= i; j++) {
            matrix->at[i][j] += (i == j ? 2 : 1) * unit * (sum + weight[i] + weight[j]);
        }
    }
}

AFE_INLINE void add_decay(int corners, const double *weight, const double *decay,
                          afe_cell_matrix *matrix) {
    const double unit = matrix->measure / (corners * (corners + 1) * (corners + 2) * (corners + 3));
    double product[4] = {0};
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        product[k] = weight[k] * decay[k];
    }
    const double weights = afe_corner_sum(corners, weight);
    const double decays = afe_corner_sum(corners, decay);
    const double products = afe_corner_sum(corners, product);
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j <= i; j++) {
            const double apart = (weights + weight[i] + weight[j]) * (decays + decay[i] + decay[j]);
            const double together = products + product[i] + product[j];
            matrix->at[i][j] += (i == j ? 2 : 1) * unit * (apart + together);
        }
    }
}

/* ∫ φD over the cell. A scalar fills the diagonal. */
AFE_INLINE void integrate_diffusion(int dimension, int corners, const afe_integral *integral,
                                    int64_t cell, const double *weight, double measure,
                                    double total[3][3]) {
    const afe_integrand *integrand = &integral->integrand;
    const bool identity = integrand->kind == AFE_INTEGRAND_LAPLACIAN;
    const double unit = measure / (corners * (corners + 1));
    const double sum = afe_corner_sum(corners, weight);
    AFE_UNROLL for (int k = 0; k < corners; k++) {
        const double moment = unit * (sum + weight[k]); /* ∫ φ χk */
        const int64_t place =
            integrand->diffusion.by_cell ? cell : integral->cells.nodes[cell * corners + k];
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            if (identity) {
                total[a][a] += moment;
            } else if (!integrand->diffusion_is_tensor) {
                total[a][a] += moment * integrand->diffusion.values[place];
            } else {
                const double *row =
                    integrand->diffusion.values + (place * dimension + a) * dimension;
                AFE_UNROLL for (int b = 0; b < dimension; b++) {
                    total[a][b] += moment * row[b];
                }
            }
        }
    }
}

/* The diagonal is what makes each row sum to zero. */
AFE_INLINE void add_stiffness(int dimension, int corners, const afe_simplex *simplex,
                              double diffusion[3][3], afe_cell_matrix *matrix) {
    AFE_UNROLL for (int i = 1; i < corners; i++) {
        double flux[3] = {0};
        AFE_UNROLL for (int a = 0; a < dimension; a++) {
            flux[a] = afe_dot3(diffusion[a], simplex->gradient[i]);
        }
        AFE_UNROLL for (int j = 0; j < i; j++) {
            const double entry = afe_dot3(flux, simplex->gradient[j]);
            matrix->at[i][j] += entry;
            matrix->at[i][i] -= entry;
            matrix->at[j][j] -= entry;
        }
    }
}

AFE_INLINE afe_cell_matrix integrate_cell(int dimension, int corners, const afe_integral *integral,
                                          int64_t cell) {
    const afe_integrand *integrand = &integral->integrand;
    const afe_simplex simplex = afe_simplex_of(dimension, corners, integral->cells.coordinates,
                                               integral->cells.nodes + cell * corners);
    afe_cell_matrix matrix = {.measure = simplex.measure};
    double weight[4] = {0};
    afe_cell_gather_weight(integral, corners, cell, 1, weight);
    if (integrand->kind == AFE_INTEGRAND_MASS) {
        add_mass(corners, weight, &matrix);
        return matrix;
    }
    if (integrand->kind == AFE_INTEGRAND_LAPLACIAN || integrand->diffusion.values) {
        double diffusion[3][3] = {{0}};
        integrate_diffusion(dimension, corners, integral, cell, weight, simplex.measure, diffusion);
        add_stiffness(dimension, corners, &simplex, diffusion, &matrix);
    }
    if (integrand->kind == AFE_INTEGRAND_DISSIPATION && integrand->decay.values) {
        double decay[4] = {0};
        afe_cell_gather_coefficient(integral, integrand->decay, corners, cell, 1, decay);
        add_decay(corners, weight, decay, &matrix);
    }
    return matrix;
}

AFE_INLINE void integrate(int dimension, int corners, const afe_integral *integral, afe_range cells,
                          double *restrict values) {
    for (int k = 0; k < AFE_BATCH; k++) {
        const afe_cell_matrix matrix =
            integrate_cell(dimension, corners, integral, afe_cell_of_lane(cells, k));
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j <= i; j++) {
                values[(i * corners + j) * AFE_BATCH + k] = matrix.at[i][j];
                values[(j * corners + i) * AFE_BATCH + k] = matrix.at[i][j];
            }
        }
    }
}

void afe_simplex_integrate_weighted(int corners, const afe_integral *integral, afe_range cells,
                                    double *values) {
    const int dimension = integral->cells.dimension;
    if (corners == 4) {
        integrate(3, 4, integral, cells, values);
    } else if (corners == 3 && dimension == 2) {
        integrate(2, 3, integral, cells, values);
    } else if (corners == 3) {
        integrate(3, 3, integral, cells, values);
    } else {
        integrate(dimension, 2, integral, cells, values);
    }
}

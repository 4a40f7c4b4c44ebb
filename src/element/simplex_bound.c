/* Bounds on the norm of a simplex's matrix against its mass. */
#include "src/element/simplex.h"
#include "src/mesh/simplex.h"

#include <float.h>

/* A smaller mass counts as none, since the inverse of a pivot might overflow. */
static const double least_mass = DBL_MIN / DBL_EPSILON;

/* The square of the Frobenius norm of B^-½ X B^-½. For M, the root is a multiple of I − γ11ᵀ. */
AFE_INLINE void scaled_squares(int corners, bool lumped, const double *values,
                               const double *measures, double *restrict squares) {
    const double gamma = lumped ? 0 : (1 - 1 / sqrt(corners + 1)) / corners;
    const double unit = corners * (lumped ? 1 : corners + 1);
    for (int cell = 0; cell < AFE_BATCH; cell++) {
        const double scale = unit / measures[cell];
        double rows[4] = {0}, columns[4] = {0}, total = 0, square = 0;
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                rows[i] += values[(i * corners + j) * AFE_BATCH + cell];
                columns[j] += values[(i * corners + j) * AFE_BATCH + cell];
            }
            total += rows[i];
        }
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                const double entry = scale * (values[(i * corners + j) * AFE_BATCH + cell] -
                                              gamma * (rows[i] + columns[j] - gamma * total));
                square += entry * entry;
            }
        }
        squares[cell] = square;
    }
}

/* The same for one cell and any B, which is overwritten. Eliminating a node from B and doing the
 * same to the rows and columns of X keeps the norm, and ends with a diagonal B. */
AFE_INLINE double square_against(int corners, double mass[4][4], double x[4][4]) {
    double inverse[4] = {0};
    AFE_UNROLL for (int p = 0; p < corners; p++) {
        inverse[p] = 1 / mass[p][p];
        AFE_UNROLL for (int i = p + 1; i < corners; i++) {
            const double factor = mass[i][p] * inverse[p];
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                mass[i][j] -= factor * mass[p][j];
                x[i][j] -= factor * x[p][j];
            }
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                x[j][i] -= factor * x[j][p];
            }
        }
    }
    double square = 0;
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j < corners; j++) {
            square += (x[i][j] * inverse[i]) * (x[i][j] * inverse[j]);
        }
    }
    return square;
}

/* A weight that is positive at one corner makes the whole mass definite. A cell with no weight at
 * all bounds nothing but a matrix of zeros. */
AFE_INLINE void weighted_squares(int corners, bool lumped, const double *values,
                                 const double *masses, double *restrict squares) {
    for (int cell = 0; cell < AFE_BATCH; cell++) {
        double mass[4][4] = {{0}}, x[4][4] = {{0}};
        bool is_zero = true;
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                const int place = (i * corners + j) * AFE_BATCH + cell;
                mass[i][i] += lumped ? masses[place] : 0;
                mass[i][j] += lumped ? 0 : masses[place];
                x[i][j] = values[place];
                is_zero &= x[i][j] == 0;
            }
        }
        if (is_zero) {
            squares[cell] = 0;
        } else if (mass[0][0] < least_mass) {
            squares[cell] = INFINITY;
        } else {
            const double square = square_against(corners, mass, x);
            squares[cell] = isnan(square) ? INFINITY : square; /* from an infinite entry */
        }
    }
}

AFE_INLINE void find_squares(int corners, const afe_element *element, const afe_integral *integral,
                             afe_range cells, bool lumped, double *squares) {
    double values[4 * 4 * AFE_BATCH];
    if (integral->integrand.weight.values || afe_simplex_is_weighted(&integral->integrand)) {
        afe_integral of_mass = *integral;
        of_mass.integrand.kind = AFE_INTEGRAND_MASS;
        double masses[4 * 4 * AFE_BATCH];
        afe_simplex_integrate(element, integral, cells, values);
        afe_simplex_integrate(element, &of_mass, cells, masses);
        weighted_squares(corners, lumped, values, masses, squares);
    } else {
        double measures[AFE_BATCH];
        afe_simplex_integrate_batch(corners, integral, cells, values, measures);
        scaled_squares(corners, lumped, values, measures, squares);
    }
}

double afe_simplex_bound(const afe_element *element, const afe_integral *integral, afe_range cells,
                         bool lumped) {
    double largest = 0;
    for (int64_t first = cells.begin; first < cells.end; first += AFE_BATCH) {
        const afe_range some = {first, afe_min(first + AFE_BATCH, cells.end)};
        double squares[AFE_BATCH];
        if (element->nodes == 4) {
            find_squares(4, element, integral, some, lumped, squares);
        } else if (element->nodes == 3) {
            find_squares(3, element, integral, some, lumped, squares);
        } else {
            find_squares(2, element, integral, some, lumped, squares);
        }
        for (int k = 0; k < AFE_BATCH; k++) {
            largest = squares[k] > largest || isnan(squares[k]) ? squares[k] : largest;
        }
    }
    /* The singular values of a skew matrix come in pairs. */
    return sqrt(afe_integrand_is_skew(&integral->integrand) ? largest / 2 : largest);
}

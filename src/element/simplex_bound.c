/* Bounds on the norm of a simplex's matrix against its mass. */
#include "src/element/simplex.h"
#include "src/mesh/simplex.h"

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

double afe_simplex_bound(const afe_element *element, const afe_integral *integral, afe_range cells,
                         bool lumped) {
    const int corners = element->nodes;
    double largest = 0;
    for (int64_t first = cells.begin; first < cells.end; first += AFE_BATCH) {
        const afe_range some = {first, afe_min(first + AFE_BATCH, cells.end)};
        double values[AFE_BATCH_VALUES], measures[AFE_BATCH], squares[AFE_BATCH];
        afe_simplex_integrate_batch(corners, integral, some, values, measures);
        if (corners == 4) {
            scaled_squares(4, lumped, values, measures, squares);
        } else if (corners == 3) {
            scaled_squares(3, lumped, values, measures, squares);
        } else {
            scaled_squares(2, lumped, values, measures, squares);
        }
        for (int k = 0; k < AFE_BATCH; k++) {
            largest = squares[k] > largest || isnan(squares[k]) ? squares[k] : largest;
        }
    }
    /* The singular values of a skew matrix come in pairs. */
    return sqrt(afe_integrand_is_skew(&integral->integrand) ? largest / 2 : largest);
}

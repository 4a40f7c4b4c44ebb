/* Quadrature on simplices. */
#include "src/element/simplex_cell.h"

/* Adds every point that has `special` at so many corners, and equal shares of the rest elsewhere.
 */
static void add_orbit(afe_simplex_rule *made, int corners, int specials, double special,
                      double weight) {
    for (unsigned chosen = 0; chosen < 1U << corners; chosen++) {
        if (__builtin_popcount(chosen) == specials) {
            for (int k = 0; k < corners; k++) {
                made->hat[made->count][k] =
                    chosen >> k & 1 ? special : (1 - specials * special) / (corners - specials);
            }
            made->weight[made->count++] = weight;
        }
    }
}

/* The rules of Gauss, Radon and Stroud, with 3, 7 and 15 points. */
afe_simplex_rule afe_simplex_rule_for(int corners) {
    const double root = sqrt(15);
    afe_simplex_rule made = {0};
    add_orbit(&made, corners, 0, 0, corners == 2 ? 4.0 / 9 : corners == 3 ? 9.0 / 40 : 16.0 / 135);
    if (corners == 2) {
        add_orbit(&made, 2, 1, (5 + root) / 10, 5.0 / 18);
    } else if (corners == 3) {
        add_orbit(&made, 3, 2, (6 - root) / 21, (155 - root) / 1200);
        add_orbit(&made, 3, 2, (6 + root) / 21, (155 + root) / 1200);
    } else {
        add_orbit(&made, 4, 3, (7 - root) / 34, (2665 + 14 * root) / 37800);
        add_orbit(&made, 4, 3, (7 + root) / 34, (2665 - 14 * root) / 37800);
        add_orbit(&made, 4, 2, (5 - root) / 20, 10.0 / 189);
    }
    return made;
}

void afe_simplex_place_samples(const afe_element *element, const afe_integral *integral,
                               afe_range cells, double *coordinates) {
    const int corners = element->nodes;
    const int dimension = integral->cells.dimension;
    const afe_simplex_rule rule = afe_simplex_rule_for(corners);
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const int32_t *points = integral->cells.nodes + cell * corners;
        for (int q = 0; q < rule.count; q++) {
            for (int a = 0; a < dimension; a++) {
                double sum = 0;
                for (int k = 0; k < corners; k++) {
                    sum += rule.hat[q][k] *
                           integral->cells.coordinates[(int64_t)points[k] * dimension + a];
                }
                *coordinates++ = sum;
            }
        }
    }
}

void afe_simplex_integrate_samples(const afe_element *element, const afe_integral *integral,
                                   afe_range cells, const double *values, double *moments) {
    const int corners = element->nodes;
    const afe_simplex_rule rule = afe_simplex_rule_for(corners);
    for (int64_t cell = cells.begin; cell < cells.end; cell++, values += rule.count) {
        const int32_t *points = integral->cells.nodes + cell * corners;
        const afe_simplex simplex =
            afe_simplex_of(integral->cells.dimension, corners, integral->cells.coordinates, points);
        double weight[4] = {0}, weighted[AFE_TETRAHEDRON_SAMPLES] = {0};
        afe_cell_gather_weight(integral, corners, cell, 1, weight);
        for (int q = 0; q < rule.count; q++) {
            double sampled = weight[0]; /* Differences keep a constant weight exact. */
            for (int k = 1; k < corners; k++) {
                sampled += rule.hat[q][k] * (weight[k] - weight[0]);
            }
            weighted[q] = sampled * values[q];
        }
        for (int k = 0; k < corners; k++) {
            double sum = 0;
            for (int q = 0; q < rule.count; q++) {
                sum += rule.weight[q] * rule.hat[q][k] * weighted[q];
            }
            *moments++ = simplex.measure * sum;
        }
    }
}

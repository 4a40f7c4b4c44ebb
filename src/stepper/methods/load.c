#include "src/stepper/methods/load.h"

/* The lower half of each rule. */
static const struct {
    double point, weight;
} gauss[AFE_MOST_POINTS][2] = {
    {{0.5, 1}},
    {{0.21132486540518711775, 0.5}},
    {{0.11270166537925831148, 5.0 / 18}, {0.5, 4.0 / 9}},
    {{0.06943184420297371239, 0.17392742256872692869},
     {0.33000947820757186760, 0.32607257743127307131}},
};

double afe_gauss_point(int points, int k) {
    return 2 * k < points ? gauss[points - 1][k].point
                          : 1 - gauss[points - 1][points - 1 - k].point;
}

double afe_gauss_weight(int points, int k) {
    return gauss[points - 1][afe_min(k, points - 1 - k)].weight;
}

/* The derivatives at 0 of Lagrange's polynomials, which grow by one linear factor at a time. */
void afe_load_interpolate(afe_load *load, int points) {
    load->points = points;
    for (int k = 0; k < points; k++) {
        double derivative[AFE_MOST_POINTS] = {1};
        for (int other = 0; other < points; other++) {
            const double root = afe_gauss_point(points, other);
            const double gap = afe_gauss_point(points, k) - root;
            for (int j = points - 1; j >= 0 && other != k; j--) {
                const double from_below = j > 0 ? j * derivative[j - 1] : 0;
                derivative[j] = (from_below - root * derivative[j]) / gap;
            }
        }
        for (int j = 0; j < points; j++) {
            load->taylor[j][k] = derivative[j];
        }
    }
}

void afe_load_add(const afe_algebra *algebra, const afe_load *load, double scale,
                  const double *weights, double keep, double *sum) {
    double all[AFE_MOST_POINTS + 1] = {keep};
    const double *vectors[AFE_MOST_POINTS + 1] = {sum};
    for (int k = 0; k < load->points; k++) {
        all[k + 1] = scale * weights[k];
        vectors[k + 1] = load->vectors + k * afe_algebra_shape(algebra).length;
    }
    if (load->points > 0 || keep != 1) {
        afe_algebra_combine(algebra, sum, load->points + 1, all, vectors);
    }
}

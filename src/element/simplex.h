/* Linear elements on segments, triangles and tetrahedra. */
#ifndef AFE_ELEMENT_SIMPLEX_H
#define AFE_ELEMENT_SIMPLEX_H

#include "src/element/element.h"

extern const afe_element afe_linear_segment, afe_linear_triangle, afe_linear_tetrahedron;

/* The functions of their rows; element.h says what each does. */
void afe_simplex_integrate(const afe_element *element, const afe_integral *integral,
                           afe_range cells, double *values);
double afe_simplex_bound(const afe_element *element, const afe_integral *integral, afe_range cells,
                         bool lumped);
void afe_simplex_integrate_facet(const afe_element *element, const afe_integral *integral,
                                 int64_t cell, int side, double *out, double *in);
double afe_simplex_normal_speed(const afe_element *element, const afe_integral *integral,
                                int64_t cell, int side);
double afe_simplex_facet_velocity_speed(const afe_element *element, const afe_integral *integral,
                                        afe_range cells);
double afe_simplex_collapse(const afe_element *element, const afe_cells *cells, const double *end,
                            int64_t cell);
void afe_simplex_place_samples(const afe_element *element, const afe_integral *integral,
                               afe_range cells, double *coordinates);
void afe_simplex_integrate_samples(const afe_element *element, const afe_integral *integral,
                                   afe_range cells, const double *values, double *moments);

/* The two halves of afe_simplex_integrate. The last cell fills up the batch. The first is for
 * advection, G and the mass without a weight, and gives the cells' measures too. */
void afe_simplex_integrate_batch(int corners, const afe_integral *integral, afe_range cells,
                                 double *values, double measures[AFE_BATCH]);
void afe_simplex_integrate_weighted(int corners, const afe_integral *integral, afe_range cells,
                                    double *values);

/* Whether an integrand is for the second. */
static inline bool afe_simplex_is_weighted(const afe_integrand *integrand) {
    return integrand->kind == AFE_INTEGRAND_DISSIPATION ||
           integrand->kind == AFE_INTEGRAND_LAPLACIAN ||
           (integrand->kind == AFE_INTEGRAND_MASS && integrand->weight.values);
}

/* A symmetric rule of degree 5 with positive weights, in barycentric coordinates. */
enum { AFE_SEGMENT_SAMPLES = 3, AFE_TRIANGLE_SAMPLES = 7, AFE_TETRAHEDRON_SAMPLES = 15 };

typedef struct {
    int count;
    double weight[AFE_TETRAHEDRON_SAMPLES]; /* their sum is 1 */
    double hat[AFE_TETRAHEDRON_SAMPLES][4];
} afe_simplex_rule;

afe_simplex_rule afe_simplex_rule_for(int corners);

#endif

/* The integrals of several simplices side by side, so that vector instructions compute them. */
#include "src/element/simplex_cell.h"

typedef struct {
    int corners;
    const afe_integral *integral;
    afe_range cells;
} request;

AFE_INLINE void integrate(int dimension, int corners, afe_integrand_kind kind, const request *asked,
                          double *restrict values, double *restrict measures) {
    afe_integrand integrand = asked->integral->integrand;
    integrand.kind = kind;
    double points[12][AFE_BATCH], velocity[12][AFE_BATCH];
    for (int k = 0; k < AFE_BATCH; k++) {
        afe_cell_gather(asked->integral, dimension, corners,
                        afe_min(asked->cells.begin + k, asked->cells.end - 1), AFE_BATCH,
                        (double *)points + k, (double *)velocity + k);
    }
    for (int k = 0; k < AFE_BATCH; k++) {
        afe_corners cell = {{0}, {0}};
#pragma GCC unroll 12
        for (int place = 0; place < corners * dimension; place++) {
            cell.points[place] = points[place][k];
            cell.velocity[place] = velocity[place][k];
        }
        const afe_cell_matrix matrix = afe_cell_integrate(dimension, corners, integrand, &cell);
        measures[k] = matrix.measure;
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                values[(i * corners + j) * AFE_BATCH + k] = matrix.at[i][j];
            }
        }
    }
}

/* The usual meshes get code with constant sizes. */
AFE_INLINE void integrate_kind(afe_integrand_kind kind, const request *asked, double *values,
                               double *measures) {
    if (asked->corners == 4) {
        integrate(3, 4, kind, asked, values, measures);
    } else {
        integrate(2, 3, kind, asked, values, measures);
    }
}

/* Advection is what a new velocity needs, so it alone has code for each instruction set. */
#ifdef AFE_X86_KERNELS
__attribute__((target("avx512f"))) static void advect_avx512(const request *asked, double *values,
                                                             double *measures) {
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, values, measures);
}

__attribute__((target("avx2"))) static void advect_avx2(const request *asked, double *values,
                                                        double *measures) {
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, values, measures);
}
#endif

static void advect(const request *asked, double *values, double *measures) {
#ifdef AFE_X86_KERNELS
    const afe_kernels *kernels = asked->integral->kernels;
    if (kernels != &afe_kernels_portable) {
        (kernels == &afe_kernels_avx512 ? advect_avx512 : advect_avx2)(asked, values, measures);
        return;
    }
#endif
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, values, measures);
}

void afe_simplex_integrate_batch(int corners, const afe_integral *integral, afe_range cells,
                                 double *values, double measures[AFE_BATCH]) {
    const request asked = {corners, integral, cells};
    const int dimension = integral->cells.dimension;
    const afe_integrand_kind kind = integral->integrand.kind;
    if (corners == 2) {
        integrate(dimension, 2, kind, &asked, values, measures);
    } else if (corners == 3 && dimension == 3) {
        integrate(3, 3, kind, &asked, values, measures);
    } else if (kind == AFE_INTEGRAND_ADVECTION) {
        advect(&asked, values, measures);
    } else if (kind == AFE_INTEGRAND_MASS) {
        integrate_kind(AFE_INTEGRAND_MASS, &asked, values, measures);
    } else {
        integrate_kind(AFE_INTEGRAND_QUADRATIC, &asked, values, measures);
    }
}

void afe_simplex_integrate(const afe_element *element, const afe_integral *integral,
                           afe_range cells, double *values) {
    double measures[AFE_BATCH];
    afe_simplex_integrate_batch(element->nodes, integral, cells, values, measures);
}

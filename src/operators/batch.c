#include "src/operators/batch.h"

typedef struct {
    const afe_space *space;
    afe_integrand integrand;
    afe_range cells;
} request;

AFE_INLINE void integrate(int dimension, int corners, afe_integrand_kind kind, const request *asked,
                          afe_batch *restrict batch) {
    const afe_space *space = asked->space;
    afe_integrand integrand = asked->integrand;
    integrand.kind = kind;
    double points[12][AFE_BATCH], velocity[12][AFE_BATCH];
    for (int k = 0; k < AFE_BATCH; k++) {
        afe_element_gather(space, dimension, corners, integrand.velocity,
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
        const afe_element element = afe_element_of(dimension, corners, integrand, &cell);
        batch->measure[k] = element.measure;
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                batch->at[i][j][k] = element.at[i][j];
            }
        }
    }
}

/* The usual meshes get code with constant sizes. */
AFE_INLINE void integrate_kind(afe_integrand_kind kind, const request *asked, afe_batch *batch) {
    if (asked->space->corners == 4) {
        integrate(3, 4, kind, asked, batch);
    } else {
        integrate(2, 3, kind, asked, batch);
    }
}

/* Advection is what a new velocity needs, so it alone has code for each instruction set. */
#ifdef AFE_X86_KERNELS
__attribute__((target("avx512f"))) static void advect_avx512(const request *asked,
                                                             afe_batch *batch) {
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, batch);
}

__attribute__((target("avx2"))) static void advect_avx2(const request *asked, afe_batch *batch) {
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, batch);
}
#endif

static void advect(const request *asked, afe_batch *batch) {
#ifdef AFE_X86_KERNELS
    const afe_kernels *kernels = asked->space->layout.kernels;
    if (kernels != &afe_kernels_portable) {
        (kernels == &afe_kernels_avx512 ? advect_avx512 : advect_avx2)(asked, batch);
        return;
    }
#endif
    integrate_kind(AFE_INTEGRAND_ADVECTION, asked, batch);
}

void afe_batch_integrate(const afe_space *space, afe_integrand integrand, afe_range cells,
                         afe_batch *batch) {
    const request asked = {space, integrand, cells};
    if (space->corners == 2) {
        integrate(space->dimension, 2, integrand.kind, &asked, batch);
    } else if (space->corners == 3 && space->dimension == 3) {
        integrate(3, 3, integrand.kind, &asked, batch);
    } else if (integrand.kind == AFE_INTEGRAND_ADVECTION) {
        advect(&asked, batch);
    } else if (integrand.kind == AFE_INTEGRAND_MASS) {
        integrate_kind(AFE_INTEGRAND_MASS, &asked, batch);
    } else {
        integrate_kind(AFE_INTEGRAND_QUADRATIC, &asked, batch);
    }
}

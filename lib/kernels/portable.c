/* The compiler's generic vectors: SSE2 where there is one, and plain arithmetic elsewhere. */
#include <math.h>

typedef double part __attribute__((vector_size(16)));

#define part_widen(x) ((part){(x)[0], (x)[1]})
#define part_fma(a, b, c) ((a) * (b) + (c))
#define part_sum(x) ((x)[0] + (x)[1])
#define part_max(a, b) part_if_positive((a) - (b), a, b)
#define part_min(a, b) part_if_positive((a) - (b), b, a)
#define part_gather(x, at) ((part){(x)[(at)[0]], (x)[(at)[1]]})
#define part_window part_gather

typedef float single_part __attribute__((vector_size(16)));

#define single_of(f) ((single_part){f(0), f(1), f(2), f(3)})
#define single_fma part_fma
#define single_narrow(x)                                                                           \
    ((single_part){(float)(x)[0][0], (float)(x)[0][1], (float)(x)[1][0], (float)(x)[1][1]})
#define single_gather(x, at) ((single_part){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
#define single_window single_gather

static inline single_part single_max(single_part a, single_part b) {
    for (int k = 0; k < 4; k++) {
        a[k] = a[k] > b[k] ? a[k] : b[k];
    }
    return a;
}

static inline single_part single_root(single_part x) {
    return (single_part){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}

#include "lib/kernels/divide.h"
#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/survey.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_portable = {
    "portable",     {1, 1.5, 1.6}, term_kernel,  panels_kernel,     transposed_kernel,
    measure_kernel, admit_kernel,  apply_kernel, &relaxing_kernels, survey_kernel};

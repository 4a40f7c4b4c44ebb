#include <immintrin.h>

typedef __m256d part;

#define part_widen(x) _mm256_cvtps_pd(_mm_loadu_ps(x))
#define part_fma _mm256_fmadd_pd
#define part_sum(x) (((x)[0] + (x)[2]) + ((x)[1] + (x)[3]))
#define part_max _mm256_max_pd
#define part_min _mm256_min_pd
#define part_gather(x, at) ((part){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
#define part_window part_gather

#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_avx2 = {"avx2",        {1, 2.4, 2.5},     term_kernel,
                                      panels_kernel, transposed_kernel, measure_kernel,
                                      apply_kernel};

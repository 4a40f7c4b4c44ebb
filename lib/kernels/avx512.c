#include "lib/kernels/avx.h"

typedef __m512d part;

#define part_widen(x) _mm512_cvtps_pd(_mm256_loadu_ps(x))
#define part_fma _mm512_fmadd_pd
#define part_sum _mm512_reduce_add_pd
#define part_max _mm512_max_pd
#define part_min _mm512_min_pd

/* Two plain loads and a permutation: several times faster than a gather. */
static inline part part_window(const double *x, const uint8_t *offsets) {
    const __m512i picks = _mm512_cvtepu8_epi64(_mm_loadu_si64(offsets));
    return _mm512_permutex2var_pd(_mm512_loadu_pd(x), picks, _mm512_loadu_pd(x + 8));
}

static inline part part_gather(const double *x, const int32_t *at) {
    return (part){x[at[0]], x[at[1]], x[at[2]], x[at[3]], x[at[4]], x[at[5]], x[at[6]], x[at[7]]};
}

#define single_narrow(x) _mm512_cvtpd_ps((x)[0])

static inline single_part single_window(const float *x, const uint8_t *offsets) {
    const __m512i picks = _mm512_castsi256_si512(single_offsets(offsets));
    return _mm512_castps512_ps256(_mm512_permutexvar_ps(picks, _mm512_loadu_ps(x)));
}

#include "lib/kernels/divide.h"
#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/survey.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_avx512 = {
    "avx512",       {1, 1.4, 3},  term_kernel,  panels_kernel,     transposed_kernel,
    measure_kernel, admit_kernel, apply_kernel, &relaxing_kernels, survey_kernel};

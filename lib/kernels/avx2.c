#include "lib/kernels/avx.h"

typedef __m256d part;

#define part_widen(x) _mm256_cvtps_pd(_mm_loadu_ps(x))
#define part_fma _mm256_fmadd_pd
#define part_sum(x) (((x)[0] + (x)[2]) + ((x)[1] + (x)[3]))
#define part_max _mm256_max_pd
#define part_min _mm256_min_pd
#define part_gather(x, at) ((part){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
#define part_window part_gather

#define single_narrow(x) _mm256_set_m128(_mm256_cvtpd_ps((x)[1]), _mm256_cvtpd_ps((x)[0]))

/* Picks from both halves of the window. The fourth bit of an offset, moved to the sign, chooses. */
static inline single_part single_window(const float *x, const uint8_t *offsets) {
    const __m256i picks = single_offsets(offsets);
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(_mm256_loadu_ps(x), picks),
                            _mm256_permutevar8x32_ps(_mm256_loadu_ps(x + 8), picks),
                            _mm256_castsi256_ps(_mm256_slli_epi32(picks, 28)));
}

#include "lib/kernels/divide.h"
#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/survey.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_avx2 = {
    "avx2",         {1, 2.4, 2.5}, term_kernel,  panels_kernel,     transposed_kernel,
    measure_kernel, admit_kernel,  apply_kernel, &relaxing_kernels, survey_kernel};

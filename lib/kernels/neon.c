/* Every 64-bit Arm processor has these instructions. */
#include <arm_neon.h>
#include <string.h>

typedef float64x2_t part;

#define part_widen(x) vcvt_f64_f32(vld1_f32(x))
#define part_fma(a, b, c) vfmaq_f64(c, a, b)
#define part_sum vaddvq_f64
#define part_max vmaxq_f64
#define part_min vminq_f64
#define part_gather(x, at) ((part){(x)[(at)[0]], (x)[(at)[1]]})
#define part_window part_gather

typedef float32x4_t single_part;

#define single_of(f) ((single_part){f(0), f(1), f(2), f(3)})
#define single_fma(a, b, c) vfmaq_f32(c, a, b)
#define single_max vmaxq_f32
#define single_root vsqrtq_f32
#define single_narrow(x) vcvt_high_f32_f64(vcvt_f32_f64((x)[0]), (x)[1])
#define single_gather(x, at) ((single_part){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})

/* The 16 floats of a window are a table of 64 bytes, in which one instruction looks up 16. */
static inline single_part single_window(const float *x, const uint8_t *offsets) {
    uint32_t four;
    memcpy(&four, offsets, sizeof four);
    const uint32x4_t picks = vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four))));
    /* Offset k stands for the bytes 4k, 4k + 1, 4k + 2 and 4k + 3. */
    const uint32x4_t bytes = vmlaq_n_u32(vdupq_n_u32(0x03020100), picks, 0x04040404);
    return vreinterpretq_f32_u8(
        vqtbl4q_u8(vld1q_u8_x4((const uint8_t *)x), vreinterpretq_u8_u32(bytes)));
}

#include "lib/kernels/divide.h"
#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/survey.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_neon = {
    "neon",         {1, 1.5, 1.6}, term_kernel,  panels_kernel,     transposed_kernel,
    measure_kernel, admit_kernel,  apply_kernel, &relaxing_kernels, survey_kernel};

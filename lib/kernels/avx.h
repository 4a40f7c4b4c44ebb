/* The operations on floats that AVX2 and AVX-512 share. */
#ifndef AFE_AVX_H
#define AFE_AVX_H

#include <immintrin.h>
#include <stdint.h>
#include <string.h>

typedef __m256 single_part;

#define single_of(f) ((single_part){f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)})
#define single_fma _mm256_fmadd_ps
#define single_max _mm256_max_ps
#define single_root _mm256_sqrt_ps

static inline __m256i single_offsets(const uint8_t *offsets) {
    return _mm256_cvtepu8_epi32(_mm_loadu_si64(offsets));
}

/* Two elements, in every even and every odd lane. One load brings both columns. */
static inline single_part single_pair(const float *x, const int32_t *at) {
    uint64_t both;
    memcpy(&both, at, sizeof both);
    return _mm256_blend_ps(_mm256_broadcast_ss(x + (uint32_t)both),
                           _mm256_broadcast_ss(x + (both >> 32)), 0xaa);
}

/* Broadcasts and blends, for which there are more ports than for insertions. On Zen 5 the gather
 * instruction takes 1.6 times as long. */
static inline single_part single_gather(const float *x, const int32_t *at) {
    const single_part low = _mm256_blend_ps(single_pair(x, at), single_pair(x, at + 2), 0xcc);
    const single_part high = _mm256_blend_ps(single_pair(x, at + 4), single_pair(x, at + 6), 0xcc);
    return _mm256_blend_ps(low, high, 0xf0);
}

#endif

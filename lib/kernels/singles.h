/* Eight floats at once. The including file defines `single_part`, a vector of four or eight, with
 * single_of, single_fma, single_max, single_root, single_narrow, single_window and single_gather.
 */
#ifndef AFE_SINGLES_H
#define AFE_SINGLES_H

#include "lib/kernels/lanes.h"

enum { SINGLE_SIZE = sizeof(single_part) / sizeof(float), SINGLE_PARTS = AFE_LANES / SINGLE_SIZE };

typedef struct {
    single_part at[SINGLE_PARTS];
} singles;

/* Defines a function of singles by what it does to part h. */
#define SINGLEWISE(signature, expression)                                                          \
    INLINE singles signature {                                                                     \
        singles result;                                                                            \
        _Pragma("GCC unroll 2") for (int h = 0; h < SINGLE_PARTS; h++) {                           \
            result.at[h] = (expression);                                                           \
        }                                                                                          \
        return result;                                                                             \
    }

typedef single_part loose_single_part __attribute__((aligned(4), may_alias));
typedef int32_t index_part __attribute__((vector_size(sizeof(single_part)), aligned(4), may_alias));

SINGLEWISE(s_splat(float value), value - (single_part){0})
SINGLEWISE(s_load(const float *x), ((const loose_single_part *)x)[h])
SINGLEWISE(s_narrow(lanes x), single_narrow(x.at + h * (PARTS / SINGLE_PARTS)))
SINGLEWISE(s_add(singles a, singles b), a.at[h] + b.at[h])
SINGLEWISE(s_subtract(singles a, singles b), a.at[h] - b.at[h])
SINGLEWISE(s_multiply(singles a, singles b), a.at[h] * b.at[h])
SINGLEWISE(s_divide(singles a, singles b), a.at[h] / b.at[h])
SINGLEWISE(s_larger(singles a, singles b), single_max(a.at[h], b.at[h]))
SINGLEWISE(s_root(singles a), single_root(a.at[h]))
SINGLEWISE(s_multiply_add(singles a, singles b, singles c), single_fma(a.at[h], b.at[h], c.at[h]))
SINGLEWISE(s_multiply_subtract(singles a, singles b, singles from),
           single_fma(-a.at[h], b.at[h], from.at[h]))
SINGLEWISE(s_absolute(singles a), (single_part)((index_part)a.at[h] & INT32_MAX))
SINGLEWISE(s_where_equal(singles a, singles b, singles value),
           (single_part)((a.at[h] == b.at[h]) & (index_part)value.at[h]))
SINGLEWISE(s_where_less(singles a, singles b, singles value),
           (single_part)((a.at[h] < b.at[h]) & (index_part)value.at[h]))
SINGLEWISE(s_convert(const int32_t *whole, int32_t origin),
           __builtin_convertvector(((const index_part *)whole)[h] - origin, single_part))
SINGLEWISE(s_window(const float *x, const uint8_t *offsets),
           single_window(x, offsets + h * SINGLE_SIZE))
SINGLEWISE(s_gather(const float *x, const int32_t *columns),
           single_gather(x, columns + h * SINGLE_SIZE))

INLINE void s_store(float *x, singles value) {
#pragma GCC unroll 2
    for (int h = 0; h < SINGLE_PARTS; h++) {
        ((loose_single_part *)x)[h] = value.at[h];
    }
}

INLINE lanes s_widen(singles x) {
    float values[AFE_LANES];
    s_store(values, x);
    return widen(values);
}

INLINE float s_lane(singles x, int lane) {
    return x.at[lane / SINGLE_SIZE][lane % SINGLE_SIZE];
}

/* Lane k gets the lane that the k-th number names. The compiler makes this a shuffle. */
#define S_PICK(x, ...) s_pick(x, (const int[AFE_LANES]){__VA_ARGS__})

INLINE singles s_pick(singles x, const int *from) {
    singles result;
#pragma GCC unroll 2
    for (int h = 0; h < SINGLE_PARTS; h++) {
#define PICKED(k) s_lane(x, from[h * SINGLE_SIZE + (k)])
        result.at[h] = single_of(PICKED);
#undef PICKED
    }
    return result;
}

/* A sum of squares is kept in one part, until s_total adds up its lanes. */
INLINE single_part s_add_squares(single_part sum, singles x) {
#pragma GCC unroll 2
    for (int h = 0; h < SINGLE_PARTS; h++) {
        sum = single_fma(x.at[h], x.at[h], sum);
    }
    return sum;
}

INLINE float s_total(single_part sum) {
#pragma GCC unroll 3
    for (int half = SINGLE_SIZE / 2; half > 0; half /= 2) {
#define OPPOSITE(k) sum[(k) ^ half]
        sum += single_of(OPPOSITE);
#undef OPPOSITE
    }
    return sum[0];
}

/* Rounds numbers of about 1 or less to multiples of 2⁻⁵⁴. Then no product of two is denormal,
 * which some processors take a hundred times longer over. */
INLINE singles s_flush(singles x) {
    const singles small = s_splat(0x1p-30F);
    return s_subtract(s_add(x, small), small);
}

/* The elements of x that one slot of the slice at `row` refers to. */
INLINE singles s_fetch(afe_slice_kind kind, const int32_t *words, int64_t row, const float *x) {
    if (kind == AFE_SLICE_RUN) {
        return s_load(x + row + words[0]);
    }
    return kind == AFE_SLICE_WINDOW ? s_window(x + words[0], (const uint8_t *)(words + 1))
                                    : s_gather(x, words);
}

#endif

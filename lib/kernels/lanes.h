/* Eight doubles at once. The including file defines `part`, its widest vector, with part_fma,
 * part_max, part_min, part_sum, part_widen, part_window and part_gather. */
#ifndef AFE_LANES_H
#define AFE_LANES_H

#include "lib/kernels/kernels.h"

#define INLINE static inline __attribute__((always_inline))

enum { PART_SIZE = sizeof(part) / sizeof(double), PARTS = AFE_LANES / PART_SIZE };

typedef struct {
    part at[PARTS];
} lanes;

/* Defines a function of lanes by what it does to part h. */
#define LANEWISE(signature, expression)                                                            \
    INLINE lanes signature {                                                                       \
        lanes result;                                                                              \
        _Pragma("GCC unroll 4") for (int h = 0; h < PARTS; h++) {                                  \
            result.at[h] = (expression);                                                           \
        }                                                                                          \
        return result;                                                                             \
    }

typedef part loose_part __attribute__((aligned(8), may_alias));
typedef int64_t part_mask __attribute__((vector_size(sizeof(part))));

INLINE part part_if_positive(part condition, part yes, part no) {
    const part_mask mask = (part_mask)(condition > (part){0});
    return (part)((mask & (part_mask)yes) | (~mask & (part_mask)no));
}

LANEWISE(splat(double value), value - (part){0})
LANEWISE(load(const double *x), ((const loose_part *)x)[h])
LANEWISE(widen(const float *x), part_widen(x + h * PART_SIZE))
LANEWISE(add(lanes a, lanes b), a.at[h] + b.at[h])
LANEWISE(subtract(lanes a, lanes b), a.at[h] - b.at[h])
LANEWISE(multiply(lanes a, lanes b), a.at[h] * b.at[h])
LANEWISE(divide(lanes a, lanes b), a.at[h] / b.at[h])
LANEWISE(multiply_add(lanes a, lanes b, lanes c), part_fma(a.at[h], b.at[h], c.at[h]))
LANEWISE(larger(lanes a, lanes b), part_max(a.at[h], b.at[h]))
LANEWISE(smaller(lanes a, lanes b), part_min(a.at[h], b.at[h]))
LANEWISE(if_positive(lanes condition, lanes yes, lanes no),
         part_if_positive(condition.at[h], yes.at[h], no.at[h]))
LANEWISE(window(const double *x, const uint8_t *offsets), part_window(x, offsets + h * PART_SIZE))
LANEWISE(gather(const double *x, const int32_t *columns), part_gather(x, columns + h * PART_SIZE))

INLINE void store(double *x, lanes value) {
#pragma GCC unroll 4
    for (int h = 0; h < PARTS; h++) {
        ((loose_part *)x)[h] = value.at[h];
    }
}

/* The elements of x that one slot of the slice at `row` refers to. */
INLINE lanes fetch(afe_slice_kind kind, const int32_t *words, int64_t row, const double *x) {
    if (kind == AFE_SLICE_RUN) {
        return load(x + row + words[0]);
    }
    return kind == AFE_SLICE_WINDOW ? window(x + words[0], (const uint8_t *)(words + 1))
                                    : gather(x, words);
}

/* Calls function(kind, ...) with the kind as a constant, so that each gets a loop of its own. */
#define FOR_KIND(kind, function, ...)                                                              \
    do {                                                                                           \
        if ((kind) == AFE_SLICE_RUN) {                                                             \
            function(AFE_SLICE_RUN, __VA_ARGS__);                                                  \
        } else if ((kind) == AFE_SLICE_WINDOW) {                                                   \
            function(AFE_SLICE_WINDOW, __VA_ARGS__);                                               \
        } else {                                                                                   \
            function(AFE_SLICE_GATHER, __VA_ARGS__);                                               \
        }                                                                                          \
    } while (0)

/* Fields that share one read of the matrix: as many as leave registers for their sums. */
enum { GROUP = PARTS == 1 ? 8 : PARTS == 2 ? 4 : 2 };

#endif

/* The kernel of a sparse product, with the vector updates of a recurrence fused in. */
#ifndef AFE_PRODUCT_H
#define AFE_PRODUCT_H

#include "lib/kernels/lanes.h"

/* Slots to fetch ahead. */
enum { AHEAD = 64 };

/* Several sums that share the words of one slice: those of several fields, which share its values
 * too, or those of the slices that repeat it. */
INLINE void term_slice(afe_slice_kind kind, int sums, bool repeating, bool rounded,
                       const afe_layout *layout, afe_operands with, afe_term term, int64_t index) {
    const afe_slice slice = layout->slices[index];
    const int64_t row = index * AFE_LANES, stride = repeating ? AFE_LANES : layout->stride;
    const int64_t value_stride = repeating ? slice.width * AFE_LANES : 0;
    const int32_t *words = layout->words + slice.words;
    int64_t entry = (int64_t)slice.slot * AFE_LANES;
    lanes sum[GROUP];
#pragma GCC unroll 8
    for (int k = 0; k < sums; k++) {
        sum[k] = splat(0);
    }
    for (int slot = 0; slot < slice.width;
         slot++, words += afe_slot_words(kind), entry += AFE_LANES) {
        if (kind ==
            AFE_SLICE_GATHER) { /* Its many loads leave the processor no room to run ahead. */
            __builtin_prefetch(words + AHEAD * AFE_LANES);
            const int64_t later = entry + AHEAD * AFE_LANES;
            __builtin_prefetch(rounded ? (const void *)(with.rounded + later)
                                       : with.values + later);
        }
#pragma GCC unroll 8
        for (int k = 0; k < sums; k++) {
            const int64_t at = entry + k * value_stride;
            sum[k] = multiply_add(rounded ? widen(with.rounded + at) : load(with.values + at),
                                  fetch(kind, words, row, with.x + k * stride), sum[k]);
        }
    }
#pragma GCC unroll 8
    for (int k = 0; k < sums; k++) {
        const int64_t place = row + k * stride;
        lanes result = multiply(splat(term.product), sum[k]);
        if (term.constant != 0) {
            result = multiply_add(splat(term.constant), load(with.b + place), result);
        }
        if (term.previous != 0) {
            result = multiply_add(splat(term.previous), load(with.y + place), result);
        }
        store(with.y + place, multiply_add(splat(term.current), load(with.x + place), result));
    }
}

INLINE void term_fields(int fields, bool rounded, int first, afe_operands with, afe_term term,
                        afe_range slices) {
    enum { REPEATS = GROUP < 4 ? GROUP : 4 };
    const afe_layout layout = *with.layout;
    with.b = (with.b ? with.b : with.x) + first * layout.stride;
    with.x += first * layout.stride;
    with.y += first * layout.stride;
    for (int64_t index = slices.begin; index < slices.end;) {
        if (fields == 1 && layout.slices[index].repeats >= REPEATS - 1 &&
            index + REPEATS <= slices.end) {
            term_slice(AFE_SLICE_RUN, REPEATS, true, rounded, &layout, with, term, index);
            index += REPEATS;
        } else {
            FOR_KIND(layout.slices[index].kind, term_slice, fields, false, rounded, &layout, with,
                     term, index);
            index++;
        }
    }
}

static void term_kernel(const afe_operands *operands, const afe_term *term, afe_range slices) {
    if (operands->rounded) {
        term_fields(1, true, 0, *operands, *term, slices);
        return;
    }
    int field = 0;
    for (; field + GROUP <= operands->fields; field += GROUP) {
        term_fields(GROUP, false, field, *operands, *term, slices);
    }
    for (; field + 2 <= operands->fields; field += 2) {
        term_fields(2, false, field, *operands, *term, slices);
    }
    if (field < operands->fields) {
        term_fields(1, false, field, *operands, *term, slices);
    }
}

#endif

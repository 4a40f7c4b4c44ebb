/* The kernel of a sparse product, with the vector updates of a recurrence fused in. */
#ifndef AFE_PRODUCT_H
#define AFE_PRODUCT_H

#include "lib/kernels/lanes.h"

INLINE void term_slice(afe_slice_kind kind, int fields, const afe_layout *layout, afe_operands with,
                       afe_term term, int64_t index) {
    const afe_slice slice = layout->slices[index];
    const int64_t row = index * AFE_LANES, stride = layout->stride;
    const int32_t *words = layout->words + slice.words;
    const double *values = with.values + (int64_t)slice.slot * AFE_LANES;
    lanes sum[GROUP];
#pragma GCC unroll 8
    for (int f = 0; f < fields; f++) {
        sum[f] = splat(0);
    }
    for (int slot = 0; slot < slice.width;
         slot++, words += afe_slot_words(kind), values += AFE_LANES) {
        const lanes value = load(values);
#pragma GCC unroll 8
        for (int f = 0; f < fields; f++) {
            sum[f] = multiply_add(value, fetch(kind, words, row, with.x + f * stride), sum[f]);
        }
    }
#pragma GCC unroll 8
    for (int f = 0; f < fields; f++) {
        const int64_t place = row + f * stride;
        lanes result = multiply(splat(term.product), sum[f]);
        if (term.constant != 0) {
            result = multiply_add(splat(term.constant), load(with.b + place), result);
        }
        if (term.previous != 0) {
            result = multiply_add(splat(term.previous), load(with.y + place), result);
        }
        store(with.y + place, multiply_add(splat(term.current), load(with.x + place), result));
    }
}

INLINE void term_fields(int fields, int first, afe_operands with, afe_term term, afe_range slices) {
    const afe_layout layout = *with.layout;
    with.b = (with.b ? with.b : with.x) + first * layout.stride;
    with.x += first * layout.stride;
    with.y += first * layout.stride;
    for (int64_t index = slices.begin; index < slices.end; index++) {
        FOR_KIND(layout.slices[index].kind, term_slice, fields, &layout, with, term, index);
    }
}

static void term_kernel(const afe_operands *operands, const afe_term *term, afe_range slices) {
    int field = 0;
    for (; field + GROUP <= operands->fields; field += GROUP) {
        term_fields(GROUP, field, *operands, *term, slices);
    }
    for (; field + 2 <= operands->fields; field += 2) {
        term_fields(2, field, *operands, *term, slices);
    }
    if (field < operands->fields) {
        term_fields(1, field, *operands, *term, slices);
    }
}

#endif

/* The kernel of a triangular solve. */
#ifndef AFE_TRIANGULAR_H
#define AFE_TRIANGULAR_H

#include "lib/kernels/lanes.h"

/* Each field has `ways` partial sums, to hide the latency of the additions. */
INLINE void panel_fields(int fields, int ways, afe_panels panels, int64_t panel, int64_t stride,
                         double *x) {
    lanes sum[GROUP];
#pragma GCC unroll 8
    for (int k = 0; k < fields * ways; k++) {
        sum[k] = splat(0);
    }
    const int64_t end = panels.start[panel + 1];
    int64_t entry = panels.start[panel];
    for (; entry + ways <= end; entry += ways) {
#pragma GCC unroll 8
        for (int k = 0; k < fields * ways; k++) {
            const int64_t at = entry + k / fields;
            sum[k] = multiply_add(load(panels.values + at * AFE_LANES),
                                  splat(x[k % fields * stride + panels.column[at]]), sum[k]);
        }
    }
    for (; entry < end; entry++) { /* Only a single field has several ways. */
        sum[0] = multiply_add(load(panels.values + entry * AFE_LANES),
                              splat(x[panels.column[entry]]), sum[0]);
    }
#pragma GCC unroll 8
    for (int way = 1; way < ways; way++) {
        sum[0] = add(sum[0], sum[way]);
    }
#pragma GCC unroll 8
    for (int f = 0; f < fields; f++) {
        store(x + f * stride + panel * AFE_LANES, sum[f]);
    }
}

static void panels_kernel(const afe_panels *panels, afe_range range, bool backward, int fields,
                          int64_t stride, double *x) {
    for (int64_t k = range.begin; k < range.end; k++) {
        const int64_t panel = backward ? range.begin + range.end - 1 - k : k;
        int field = 0;
        for (; field + GROUP <= fields; field += GROUP) {
            panel_fields(GROUP, 1, *panels, panel, stride, x + field * stride);
        }
        for (; field < fields; field++) {
            panel_fields(1, GROUP / 2, *panels, panel, stride, x + field * stride);
        }
    }
}

static void transposed_kernel(const afe_panels *panels, afe_range range, int fields, int64_t stride,
                              double *x) {
    const afe_panels with = *panels;
    for (int64_t panel = range.begin; panel < range.end; panel++) {
        for (double *field = x; field < x + fields * stride; field += stride) {
            const lanes own = load(field + panel * AFE_LANES);
            store(field + panel * AFE_LANES, splat(0));
            for (int64_t entry = with.start[panel]; entry < with.start[panel + 1]; entry++) {
                lanes product = multiply(load(with.values + entry * AFE_LANES), own);
                for (int h = 1; h < PARTS; h++) {
                    product.at[0] += product.at[h];
                }
                field[with.column[entry]] += part_sum(product.at[0]);
            }
        }
    }
}

#endif

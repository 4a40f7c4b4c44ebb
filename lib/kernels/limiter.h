/* The two kernels of Zalesak's limiter. Each row works out its own fluxes, and both ends of an edge
 * get the same bits with opposite signs: so threads share nothing, and the sum is conserved. */
#ifndef AFE_LIMITER_H
#define AFE_LIMITER_H

#include "lib/kernels/lanes.h"

/* min(1, room / demand). The room is taken a little short, so that rounding cannot carry a value
 * past its bound, not even among the denormal numbers. */
INLINE lanes admitted(lanes room, lanes demand) {
    const lanes safe =
        larger(splat(0), subtract(multiply(room, splat(1 - 0x1p-44)), splat(0x1p-960)));
    return if_positive(subtract(demand, safe), divide(safe, larger(demand, splat(0x1p-960))),
                       splat(1));
}

INLINE void measure_slice(afe_slice_kind kind, const afe_limiter *with, int64_t index) {
    const afe_slice slice = with->layout->slices[index];
    const int64_t row = index * AFE_LANES;
    const int32_t *words = with->layout->words + slice.words;
    const lanes own = load(with->z + row), rate = load(with->rate + row), zero = splat(0);
    lanes gains = zero, losses = zero, below = zero, above = zero;
    int64_t place = (int64_t)slice.slot * AFE_LANES;
    for (int slot = 0; slot < slice.width;
         slot++, words += afe_slot_words(kind), place += AFE_LANES) {
        const lanes mass = load(with->mass + place);
        const lanes drop = if_positive(mass, subtract(own, fetch(kind, words, row, with->z)), zero);
        const lanes change = subtract(rate, fetch(kind, words, row, with->rate));
        const lanes flux =
            multiply(splat(with->step),
                     multiply_add(mass, change, multiply(load(with->diffusion + place), drop)));
        store(with->fluxes + place, flux);
        gains = add(gains, larger(flux, zero));
        losses = subtract(losses, smaller(flux, zero));
        below = larger(below, drop);
        above = smaller(above, drop);
    }
    const lanes lumped = load(with->lumped + row);
    store(with->gain + row, admitted(multiply(lumped, subtract(zero, above)), gains));
    store(with->loss + row, admitted(multiply(lumped, below), losses));
}

INLINE void apply_slice(afe_slice_kind kind, const afe_limiter *with, int64_t index) {
    const afe_slice slice = with->layout->slices[index];
    const int64_t row = index * AFE_LANES;
    const int32_t *words = with->layout->words + slice.words;
    const lanes gain = load(with->gain + row), loss = load(with->loss + row);
    lanes sum = splat(0);
    int64_t place = (int64_t)slice.slot * AFE_LANES;
    for (int slot = 0; slot < slice.width;
         slot++, words += afe_slot_words(kind), place += AFE_LANES) {
        const lanes flux = load(with->fluxes + place);
        const lanes share = if_positive(flux, smaller(gain, fetch(kind, words, row, with->loss)),
                                        smaller(loss, fetch(kind, words, row, with->gain)));
        sum = multiply_add(share, flux, sum);
    }
    store(with->z + row, multiply_add(sum, load(with->inverse + row), load(with->z + row)));
}

static void measure_kernel(const afe_limiter *limiter, afe_range slices) {
    const afe_limiter with = *limiter;
    for (int64_t index = slices.begin; index < slices.end; index++) {
        FOR_KIND(with.layout->slices[index].kind, measure_slice, &with, index);
    }
}

static void apply_kernel(const afe_limiter *limiter, afe_range slices) {
    const afe_limiter with = *limiter;
    for (int64_t index = slices.begin; index < slices.end; index++) {
        FOR_KIND(with.layout->slices[index].kind, apply_slice, &with, index);
    }
}

#endif

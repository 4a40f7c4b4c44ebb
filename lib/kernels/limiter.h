/* The kernels of Zalesak's limiter. Each row works out its own fluxes, and both ends of an edge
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

INLINE void measure_slice(afe_slice_kind kind, bool is_skew, const afe_limiter *with,
                          int64_t index) {
    const afe_slice slice = with->layout->slices[index];
    const int64_t row = index * AFE_LANES;
    const int32_t *words = with->layout->words + slice.words;
    const lanes own = load(with->z + row), mean = load(with->mean + row), zero = splat(0);
    const lanes change = load(with->change + row), lead = load(with->lead + row);
    lanes gains = zero, losses = zero, lowest = own, highest = own;
    int64_t place = (int64_t)slice.slot * AFE_LANES;
    for (int slot = 0; slot < slice.width;
         slot++, words += afe_slot_words(kind), place += AFE_LANES) {
        const lanes mass = load(with->mass + place), skew = load(with->skew + place);
        const lanes other_lead = fetch(kind, words, row, with->lead);
        lanes diffusion = larger(skew, subtract(zero, skew));
        lanes rate = multiply(skew, subtract(zero, add(lead, other_lead)));
        if (!is_skew) {
            const lanes symmetric = load(with->symmetric + place);
            diffusion = larger(add(symmetric, diffusion), zero);
            rate = multiply_add(symmetric, subtract(lead, other_lead), rate);
        }
        rate = multiply_add(diffusion, subtract(mean, fetch(kind, words, row, with->mean)), rate);
        const lanes flux =
            multiply_add(mass, subtract(change, fetch(kind, words, row, with->change)),
                         multiply(splat(with->step), rate));
        store(with->fluxes + place, flux);
        gains = add(gains, larger(flux, zero));
        losses = subtract(losses, smaller(flux, zero));

        const lanes before = fetch(kind, words, row, with->start);
        const lanes after = fetch(kind, words, row, with->z);
        lowest = smaller(lowest, if_positive(mass, smaller(before, after), own));
        highest = larger(highest, if_positive(mass, larger(before, after), own));
    }
    store(with->gain + row, gains);
    store(with->loss + row, losses);
    store(with->above + row, subtract(highest, own));
    store(with->below + row, subtract(own, lowest));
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
        if (with.symmetric) {
            FOR_KIND(with.layout->slices[index].kind, measure_slice, false, &with, index);
        } else {
            FOR_KIND(with.layout->slices[index].kind, measure_slice, true, &with, index);
        }
    }
}

static void admit_kernel(const afe_limiter *limiter, afe_range slices) {
    const afe_limiter with = *limiter;
    for (int64_t row = slices.begin * AFE_LANES; row < slices.end * AFE_LANES; row += AFE_LANES) {
        const lanes inverse = load(with.inverse + row);
        const lanes rise = multiply(inverse, load(with.gain + row));
        const lanes fall = multiply(inverse, load(with.loss + row));
        store(with.gain + row, admitted(load(with.above + row), rise));
        store(with.loss + row, admitted(load(with.below + row), fall));
    }
}

static void apply_kernel(const afe_limiter *limiter, afe_range slices) {
    const afe_limiter with = *limiter;
    for (int64_t index = slices.begin; index < slices.end; index++) {
        FOR_KIND(with.layout->slices[index].kind, apply_slice, &with, index);
    }
}

#endif

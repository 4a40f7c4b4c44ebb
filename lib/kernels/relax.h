/* The kernels of damped Gauss–Seidel sweeps.
 *
 * A sweep takes the even slices of a tile and then the odd ones, and in a slice the even rows and
 * then the odd ones. So rows with consecutive numbers, which are mostly neighbours, are never
 * updated at once, and no slice has to wait for the one just before. */
#ifndef AFE_RELAX_H
#define AFE_RELAX_H

#include "lib/kernels/relaxing.h"
#include "lib/kernels/singles.h"

/* Eight real or complex numbers. A function that takes `parts` gets it as a constant. */
typedef struct {
    singles part[2];
} numbers;

typedef struct {
    lanes part[2];
} wide_numbers;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument. */
#define FOR_PARTS(p) _Pragma("GCC unroll 2") for (int p = 0; p < parts; p++)

/* from − a × b. */
INLINE numbers less_product(int parts, numbers from, numbers a, numbers b) {
    FOR_PARTS(p) {
        from.part[p] = s_multiply_subtract(a.part[0], b.part[p], from.part[p]);
    }
    if (parts == 2) {
        from.part[0] = s_multiply_add(a.part[1], b.part[1], from.part[0]);
        from.part[1] = s_multiply_subtract(a.part[1], b.part[0], from.part[1]);
    }
    return from;
}

/* sum + a × b. */
INLINE wide_numbers plus_product(int parts, wide_numbers sum, wide_numbers a, wide_numbers b) {
    FOR_PARTS(p) {
        sum.part[p] = multiply_add(a.part[0], b.part[p], sum.part[p]);
    }
    if (parts == 2) {
        sum.part[0] = subtract(sum.part[0], multiply(a.part[1], b.part[1]));
        sum.part[1] = multiply_add(a.part[1], b.part[0], sum.part[1]);
    }
    return sum;
}

INLINE numbers load_numbers(int parts, const float *x, int64_t stride) {
    numbers result = {0};
    FOR_PARTS(p) {
        result.part[p] = s_load(x + p * stride);
    }
    return result;
}

INLINE wide_numbers load_wide(int parts, const double *real, const double *imaginary, int64_t at) {
    return (wide_numbers){{load(real + at), parts == 2 ? load(imaginary + at) : splat(0)}};
}

INLINE afe_range slices_of(const afe_layout *layout, int64_t tile) {
    const int64_t first = tile * AFE_TILE_SLICES;
    return (afe_range){first, afe_min(first + AFE_TILE_SLICES, layout->slice_count)};
}

INLINE float *values_of(const afe_divided *matrix, afe_range slices) {
    const int64_t before = afe_layout_begin(matrix->layout, slices.begin);
    return matrix->values + matrix->parts * (before + slices.begin * AFE_LANES);
}

INLINE int64_t length_of(int parts, afe_slice slice) {
    return (slice.width + 1) * parts * AFE_LANES;
}

/* Visits the slices of a tile in the order of a sweep, `count` at a time. */
#define FOR_SWEEP(index, slices, count)                                                            \
    for (int parity = 0; parity < 2; parity++)                                                     \
        for (int64_t index = (slices).begin + parity; (index) < (slices).end;                      \
             (index) += 2 * (count))

/* If all slices of a tile have the same words, so many that follow each other in the sweep are
 * updated at once. */
enum { MATES = 4 };

INLINE bool is_regular(const afe_layout *layout, afe_range slices) {
    return layout->slices[slices.begin].repeats >= AFE_TILE_SLICES - 1;
}

/* A slice's last slot holds, for each odd row, its entries in the even rows before and after it:
 * the first in the lane before its own. They tell it of the changes of those rows. */
INLINE numbers follow_even_rows(int parts, numbers change, numbers couplings) {
    static const float odd[AFE_LANES] = {0, 1, 0, 1, 0, 1, 0, 1};
    numbers even = {0};
    FOR_PARTS(p) {
        even.part[p] = S_PICK(change.part[p], 0, 2, 2, 4, 4, 6, 6, 6);
    }
    const numbers effect = less_product(parts, (numbers){0}, couplings, even);
    FOR_PARTS(p) {
        const singles both = s_add(effect.part[p], S_PICK(effect.part[p], 0, 0, 2, 2, 4, 4, 6, 6));
        change.part[p] = s_multiply_add(s_load(odd), both, change.part[p]);
    }
    return change;
}

typedef struct {
    single_part change, size;
} squares;

INLINE void update_slice(int parts, numbers change, const float *couplings, float *own,
                         int64_t stride, squares *sums) {
    change = follow_even_rows(parts, change, load_numbers(parts, couplings, AFE_LANES));
    FOR_PARTS(p) {
        const singles step = s_flush(change.part[p]), next = s_add(s_load(own + p * stride), step);
        s_store(own + p * stride, next);
        sums->change = s_add_squares(sums->change, step);
        sums->size = s_add_squares(sums->size, next);
    }
}

/* The many loads of a slot leave the processor no room to run ahead, so its streams are fetched
 * this many slots early. */
enum { SLOTS_AHEAD = 64 };

/* from − the entries of a slot × the corrections in its columns. */
INLINE numbers less_slot(afe_slice_kind kind, int parts, numbers from, const float *values,
                         const int32_t *words, int64_t row, const float *correction,
                         int64_t stride) {
    numbers x = {0};
    FOR_PARTS(p) {
        x.part[p] = s_fetch(kind, words, row, correction + p * stride);
    }
    return less_product(parts, from, load_numbers(parts, values, AFE_LANES), x);
}

/* Two sums hide the latency of the additions. */
INLINE void sweep_slice(afe_slice_kind kind, int parts, const afe_layout *layout,
                        const float *values, afe_refined field, int64_t index, squares *sums) {
    const afe_slice slice = layout->slices[index];
    const int64_t row = index * AFE_LANES, stride = layout->stride;
    const int slot_words = afe_slot_words(kind), slot_values = parts * AFE_LANES;
    const int32_t *words = layout->words + slice.words;
    numbers change = load_numbers(parts, field.residual + row, stride), other = {0};
    for (int pair = 0; pair < slice.width / 2; pair++) {
        __builtin_prefetch(words + SLOTS_AHEAD * slot_words);
        FOR_PARTS(p) {
            __builtin_prefetch(values + (SLOTS_AHEAD + p) * slot_values);
        }
        change = less_slot(kind, parts, change, values, words, row, field.correction, stride);
        other = less_slot(kind, parts, other, values + slot_values, words + slot_words, row,
                          field.correction, stride);
        words += 2 * slot_words;
        values += 2 * slot_values;
    }
    if (slice.width % 2) {
        other = less_slot(kind, parts, other, values, words, row, field.correction, stride);
        values += slot_values;
    }
    FOR_PARTS(p) {
        change.part[p] = s_add(change.part[p], other.part[p]);
    }
    update_slice(parts, change, values, field.correction + row, stride, sums);
}

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument. */
#define FOR_MATES(k) _Pragma("GCC unroll 4") for (int k = 0; k < MATES; k++)

/* In a regular tile: this slice, and its mates after it. */
INLINE void sweep_mates(int parts, const afe_layout *layout, const float *values, afe_refined field,
                        int64_t index, squares *sums) {
    enum { APART = 2 * AFE_LANES, LINE = 16 }; /* floats between mates, and in a cache line */
    const afe_slice slice = layout->slices[index];
    const int64_t row = index * AFE_LANES, stride = layout->stride;
    const int64_t length = length_of(parts, slice);
    const int32_t *words = layout->words + slice.words;
    const float *ahead = values + SLOTS_AHEAD * parts * AFE_LANES;
    numbers change[MATES];
    FOR_MATES(k) {
        change[k] = load_numbers(parts, field.residual + row + k * APART, stride);
    }
    for (int slot = 0; slot < slice.width; slot++, values += parts * AFE_LANES) {
        for (int line = 0; line < MATES * parts * AFE_LANES / LINE; line++, ahead += LINE) {
            __builtin_prefetch(ahead);
        }
        FOR_MATES(k) {
            change[k] = less_slot(AFE_SLICE_RUN, parts, change[k], values + k * length,
                                  words + slot, row + k * APART, field.correction, stride);
        }
    }
    FOR_MATES(k) {
        update_slice(parts, change[k], values + k * length, field.correction + row + k * APART,
                     stride, sums);
    }
}

INLINE afe_swept sweep_tile(int parts, const afe_divided *matrix, afe_refined field, int64_t tile) {
    const afe_layout layout = *matrix->layout;
    const afe_range slices = slices_of(&layout, tile);
    const float *values = values_of(matrix, slices);
    squares sums = {0};
    if (is_regular(&layout, slices)) {
        FOR_SWEEP(index, slices, MATES) {
            sweep_mates(parts, &layout, values, field, index, &sums);
            values += MATES * length_of(parts, layout.slices[index]);
        }
    } else {
        FOR_SWEEP(index, slices, 1) {
            const afe_slice slice = layout.slices[index];
            FOR_KIND(slice.kind, sweep_slice, parts, &layout, values, field, index, &sums);
            values += length_of(parts, slice);
        }
    }
    return (afe_swept){s_total(sums.change), s_total(sums.size)};
}

static afe_swept sweep_kernel(const afe_divided *matrix, const afe_refined *field, int64_t tile) {
    return matrix->parts == 1 ? sweep_tile(1, matrix, *field, tile)
                              : sweep_tile(2, matrix, *field, tile);
}

/* So many, a mass and one more, get loops of their own. */
enum { USUAL_SUMMANDS = 2 };

INLINE wide_numbers add_summand(int parts, wide_numbers sum, const afe_summand *summand,
                                int64_t place) {
    const lanes values = load(summand->values + place);
    FOR_PARTS(p) {
        sum.part[p] = multiply_add(splat(summand->weight[p]), values, sum.part[p]);
    }
    return sum;
}

INLINE wide_numbers shift_of(const afe_sparse_system *system, lanes scale) {
    return (wide_numbers){
        {multiply(splat(system->shift[0]), scale), multiply(splat(system->shift[1]), scale)}};
}

/* Adds the rows of a slice times x to `sum`. */
INLINE void multiply_slice(afe_slice_kind kind, int parts, int count,
                           const afe_sparse_system *system, const afe_refined *field, int64_t index,
                           wide_numbers *sum) {
    const afe_slice slice = system->layout->slices[index];
    const int64_t row = index * AFE_LANES;
    const int32_t *words = system->layout->words + slice.words;
    int64_t place = (int64_t)slice.slot * AFE_LANES;
    for (int slot = 0; slot < slice.width; slot++) {
        wide_numbers entries = {0}, x = {0};
        __builtin_prefetch(words + SLOTS_AHEAD * afe_slot_words(kind));
        for (int k = 0; k < count; k++) {
            __builtin_prefetch(system->summands[k].values + place + SLOTS_AHEAD * AFE_LANES);
            entries = add_summand(parts, entries, &system->summands[k], place);
        }
        FOR_PARTS(p) {
            x.part[p] = fetch(kind, words, row, field->x[p]);
        }
        *sum = plus_product(parts, *sum, entries, x);
        words += afe_slot_words(kind);
        place += AFE_LANES;
    }
}

INLINE wide_numbers product_of(int parts, const afe_sparse_system *system, const afe_refined *field,
                               int64_t index) {
    const int64_t row = index * AFE_LANES;
    const afe_slice_kind kind = system->layout->slices[index].kind;
    wide_numbers sum = {0};
    if (system->count == USUAL_SUMMANDS) {
        FOR_KIND(kind, multiply_slice, parts, USUAL_SUMMANDS, system, field, index, &sum);
    } else {
        FOR_KIND(kind, multiply_slice, parts, system->count, system, field, index, &sum);
    }
    if (system->shift[0] != 0 || system->shift[1] != 0) {
        sum = plus_product(parts, sum, shift_of(system, load(system->scale + row)),
                           load_wide(parts, field->x[0], field->x[1], row));
    }
    return sum;
}

INLINE wide_numbers divided(int parts, const afe_divided *matrix, int64_t row, wide_numbers value) {
    const double *inverse = matrix->inverse;
    return plus_product(parts, (wide_numbers){0},
                        load_wide(parts, inverse, inverse + matrix->layout->stride, row), value);
}

INLINE float residual_tile(int parts, const afe_sparse_system *system, const afe_divided *matrix,
                           afe_refined field, int64_t tile) {
    const afe_range slices = slices_of(matrix->layout, tile);
    const lanes per_unit = splat(1 / field.unit);
    single_part sum = {0};
    for (int64_t index = slices.begin; index < slices.end; index++) {
        const int64_t row = index * AFE_LANES;
        wide_numbers left = load_wide(parts, field.b[0], field.b[1], row);
        if (system) {
            const wide_numbers product = product_of(parts, system, &field, index);
            FOR_PARTS(p) {
                left.part[p] = subtract(left.part[p], product.part[p]);
            }
        }
        left = divided(parts, matrix, row, left);
        FOR_PARTS(p) {
            const singles rounded = s_flush(s_narrow(multiply(left.part[p], per_unit)));
            s_store(field.residual + p * matrix->layout->stride + row, rounded);
            sum = s_add_squares(sum, rounded);
        }
    }
    return s_total(sum);
}

static float residual_kernel(const afe_sparse_system *system, const afe_divided *matrix,
                             const afe_refined *field, int64_t tile) {
    return matrix->parts == 1 ? residual_tile(1, system, matrix, *field, tile)
                              : residual_tile(2, system, matrix, *field, tile);
}

INLINE double largest_lane(lanes x) {
    double values[AFE_LANES], largest = 0;
    store(values, x);
    for (int lane = 0; lane < AFE_LANES; lane++) {
        largest = values[lane] > largest ? values[lane] : largest;
    }
    return largest;
}

INLINE double largest_in_tile(int parts, const afe_divided *matrix, const afe_refined *field,
                              int64_t tile) {
    const afe_range slices = slices_of(matrix->layout, tile);
    lanes largest = splat(0), zeros = splat(0); /* 0 × x is NaN unless x is finite. */
    for (int64_t row = slices.begin * AFE_LANES; row < slices.end * AFE_LANES; row += AFE_LANES) {
        const wide_numbers b =
            divided(parts, matrix, row, load_wide(parts, field->b[0], field->b[1], row));
        FOR_PARTS(p) {
            largest = larger(largest, larger(b.part[p], subtract(splat(0), b.part[p])));
            zeros = multiply_add(splat(0), b.part[p], zeros);
        }
    }
    return s_total(s_add_squares((single_part){0}, s_narrow(zeros))) == 0 ? largest_lane(largest)
                                                                          : INFINITY;
}

static double largest_kernel(const afe_divided *matrix, const afe_refined *field, int64_t tile) {
    return matrix->parts == 1 ? largest_in_tile(1, matrix, field, tile)
                              : largest_in_tile(2, matrix, field, tile);
}

static void correct_kernel(const afe_divided *matrix, const afe_refined *field, bool keep,
                           int64_t tile) {
    const afe_range slices = slices_of(matrix->layout, tile);
    const lanes unit = splat(field->unit);
    for (int p = 0; p < matrix->parts; p++) {
        float *correction = field->correction + p * matrix->layout->stride;
        double *x = field->x[p];
        for (int64_t row = slices.begin * AFE_LANES; row < slices.end * AFE_LANES;
             row += AFE_LANES) {
            const lanes kept = keep ? load(x + row) : splat(0);
            store(x + row, multiply_add(unit, widen(correction + row), kept));
            s_store(correction + row, s_splat(0));
        }
    }
}

#endif

/* The kernel that divides each row of a system by a damped diagonal entry, for relax.h.
 *
 * Gauss–Seidel converges on a symmetric positive matrix as it is. Skew entries need damping, so a
 * row gets as much as its entries in the other summands call for, and no row suffers for another.
 */
#ifndef AFE_DIVIDE_H
#define AFE_DIVIDE_H

#include "lib/kernels/relax.h"

#include <stdlib.h>

/* What the divisor of a row depends on, in units of the row's scale. */
typedef struct {
    numbers diagonal;
    numbers before, after; /* the entries in the rows just before and after */
    singles total;         /* Σ |entry| */
    /* Σ |entry|² of the summands that are not symmetric: in the rows that are updated before or
     * after this one, and in those that are updated with it. */
    singles in_turn, at_once;
} row_measures;

static const float lane_numbers[AFE_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};

/* The columns of one slot, counted from the slice's first row. */
INLINE singles columns_of(afe_slice_kind kind, const int32_t *words, int64_t row) {
    static const float offsets[AFE_WINDOW] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    if (kind == AFE_SLICE_RUN) {
        return s_add(s_splat((float)words[0]), s_load(lane_numbers));
    }
    if (kind == AFE_SLICE_WINDOW) {
        return s_add(s_splat((float)(words[0] - row)),
                     s_window(offsets, (const uint8_t *)(words + 1)));
    }
    return s_convert(words, (int32_t)row);
}

/* Whether a slot may hold a column of the slice at `row`, of a mate, or beside them. */
INLINE bool may_be_near(afe_slice_kind kind, const int32_t *words, int64_t row) {
    if (kind == AFE_SLICE_RUN) {
        return abs(words[0]) < 2 * MATES * AFE_LANES;
    }
    return kind == AFE_SLICE_GATHER ||
           (words[0] >= row - AFE_WINDOW && words[0] <= row + AFE_LANES);
}

/* Measures the entries of such a slot. Returns the squares of those that are updated in turn. */
INLINE singles measure_near(int parts, singles columns, afe_range mates, numbers entries,
                            singles skew_squares, row_measures *rows) {
    const singles offset = s_subtract(columns, s_load(lane_numbers));
    FOR_PARTS(p) {
        const singles entry = entries.part[p];
        rows->diagonal.part[p] =
            s_add(rows->diagonal.part[p], s_where_equal(offset, s_splat(0), entry));
        rows->before.part[p] =
            s_add(rows->before.part[p], s_where_equal(offset, s_splat(-1), entry));
        rows->after.part[p] = s_add(rows->after.part[p], s_where_equal(offset, s_splat(1), entry));
    }
    const singles distance = s_absolute(offset);
    const singles off_diagonal = s_where_less(s_splat(0), distance, skew_squares);
    const singles beyond_next = s_where_less(s_splat(1), distance, skew_squares);
    singles at_once = s_splat(0);
    for (int64_t mate = mates.begin; mate < mates.end; mate += 2) {
        const singles middle = s_splat((float)(mate * AFE_LANES) + (AFE_LANES - 1) / 2.0F);
        const singles from_middle = s_absolute(s_subtract(columns, middle));
        at_once = s_add(at_once, s_where_less(from_middle, s_splat(AFE_LANES / 2.0F), beyond_next));
    }
    rows->at_once = s_add(rows->at_once, at_once);
    return s_subtract(off_diagonal, at_once);
}

/* Every second one of these slices, counted from the given one, is updated at once with it. */
INLINE afe_range mates_of(const afe_layout *layout, int64_t index) {
    if (!is_regular(layout, slices_of(layout, index / AFE_TILE_SLICES))) {
        return (afe_range){0, 1};
    }
    const int64_t first = -2 * (index / 2 % MATES);
    return (afe_range){first, first + 2 * MATES};
}

/* The entries of a slot times `per_scale`; and the squares of those of the skew summands. */
INLINE numbers round_slot(int parts, int count, const afe_sparse_system *system, int64_t place,
                          lanes per_scale, singles *skew_squares) {
    wide_numbers whole = {0}, skew = {0};
    for (int k = 0; k < count; k++) {
        __builtin_prefetch(system->summands[k].values + place + SLOTS_AHEAD * AFE_LANES);
        whole = add_summand(parts, whole, &system->summands[k], place);
        if (!system->summands[k].is_symmetric) {
            skew = add_summand(parts, skew, &system->summands[k], place);
        }
    }
    numbers entries = {0};
    *skew_squares = s_splat(0);
    FOR_PARTS(p) {
        const singles rounded = s_flush(s_narrow(multiply(skew.part[p], per_scale)));
        *skew_squares = s_multiply_add(rounded, rounded, *skew_squares);
        entries.part[p] = s_flush(s_narrow(multiply(whole.part[p], per_scale)));
    }
    return entries;
}

/* Writes the entries of a slice times `per_scale` to `values`, and measures them. */
INLINE void round_slice(afe_slice_kind kind, int parts, int count, const afe_sparse_system *system,
                        int64_t index, lanes per_scale, float *values, row_measures *rows) {
    const afe_slice slice = system->layout->slices[index];
    const int32_t *words = system->layout->words + slice.words;
    const int64_t row = index * AFE_LANES;
    int64_t place = (int64_t)slice.slot * AFE_LANES;
    const afe_range mates = mates_of(system->layout, index);
    /* Padding may name a row's own column too: the first slot that does takes the shift. */
    numbers shift = {{s_splat((float)system->shift[0]), s_splat((float)system->shift[1])}};
    for (int slot = 0; slot < slice.width; slot++) {
        singles in_turn;
        numbers entries = round_slot(parts, count, system, place, per_scale, &in_turn);
        if (may_be_near(kind, words, row)) {
            const singles columns = columns_of(kind, words, row);
            FOR_PARTS(p) {
                const singles taken = s_where_equal(columns, s_load(lane_numbers), shift.part[p]);
                shift.part[p] = s_subtract(shift.part[p], taken);
                entries.part[p] = s_add(entries.part[p], taken);
            }
            in_turn = measure_near(parts, columns, mates, entries, in_turn, rows);
        }
        rows->in_turn = s_add(rows->in_turn, in_turn);
        FOR_PARTS(p) {
            rows->total = s_add(rows->total, s_absolute(entries.part[p]));
            s_store(values + p * AFE_LANES, entries.part[p]);
        }
        words += afe_slot_words(kind);
        place += AFE_LANES;
        values += parts * AFE_LANES;
    }
}

/* The last slot of a slice: see follow_even_rows. */
INLINE singles couplings_of(singles before, singles after) {
    static const float even[AFE_LANES] = {1, 0, 1, 0, 1, 0, 1, 0};
    static const float odd_but_last[AFE_LANES] = {0, 1, 0, 1, 0, 1, 0, 0};
    return s_multiply_add(s_load(even), S_PICK(before, 1, 1, 3, 3, 5, 5, 7, 7),
                          s_multiply(s_load(odd_but_last), after));
}

/* The imaginary weight of the skew summands for each unit of their real weight. */
INLINE float slant_of(const afe_sparse_system *system) {
    for (int k = 0; k < system->count; k++) {
        const afe_summand summand = system->summands[k];
        if (!summand.is_symmetric && summand.weight[0] != 0) {
            return (float)(summand.weight[1] / summand.weight[0]);
        }
    }
    return 0;
}

/* With a diagonal a and skew entries of the squared length σ, the best divisor is
 * a/2 + √(a²/4 + σ) if the rows are updated in turn (Young), and a + σ/a if at once. Rows that
 * differ from their neighbours need more, and so do slanted entries, so σ gets a margin. With
 * margins of 1, long steps on Delaunay meshes diverge. The damping has the slant of the entries. */
INLINE numbers divisor_of(int parts, const row_measures *rows, float slant) {
    const float in_turn_margin = 1.5F * (1 + slant * slant);
    const float at_once_margin = 1.25F * (1 + slant * slant);
    /* Whatever the matrix, no row may then sum to more than the inverse of this. */
    const float least_share = 0.125F;
    const float of_empty_row = 0x1p-30F;
    const singles least = s_multiply_add(s_splat(least_share), rows->total, s_splat(of_empty_row));
    const singles own = s_larger(rows->diagonal.part[0], least);
    const singles half = s_multiply(s_splat(0.5F), own);
    const singles root =
        s_root(s_multiply_add(half, half, s_multiply(s_splat(in_turn_margin), rows->in_turn)));
    const singles damping = s_multiply_add(s_splat(at_once_margin), s_divide(rows->at_once, own),
                                           s_subtract(root, half));
    numbers divisor = {{s_add(own, damping)}};
    if (parts == 2) {
        divisor.part[1] = s_multiply_add(s_splat(slant), damping, rows->diagonal.part[1]);
    }
    return divisor;
}

INLINE numbers reciprocal(int parts, numbers x) {
    if (parts == 1) {
        return (numbers){{s_divide(s_splat(1), x.part[0])}};
    }
    const singles square = s_multiply_add(x.part[0], x.part[0], s_multiply(x.part[1], x.part[1]));
    return (numbers){
        {s_divide(x.part[0], square), s_divide(s_subtract(s_splat(0), x.part[1]), square)}};
}

/* Returns |divisor|² / scale for the rows of the slice. */
INLINE lanes divide_slice(int parts, const afe_sparse_system *system, const afe_divided *out,
                          int64_t index, float slant, float *values) {
    const afe_slice slice = system->layout->slices[index];
    const int64_t row = index * AFE_LANES;
    /* The rows that pad the last slice have the scale 0. */
    const lanes scale = load(system->scale + row);
    const lanes per_scale = divide(splat(1), if_positive(scale, scale, splat(1)));
    row_measures rows = {0};
    if (system->count == USUAL_SUMMANDS) {
        FOR_KIND(slice.kind, round_slice, parts, USUAL_SUMMANDS, system, index, per_scale, values,
                 &rows);
    } else {
        FOR_KIND(slice.kind, round_slice, parts, system->count, system, index, per_scale, values,
                 &rows);
    }

    const numbers divisor = divisor_of(parts, &rows, slant), inverse = reciprocal(parts, divisor);
    numbers negated = {0};
    singles square = s_splat(0);
    FOR_PARTS(p) {
        s_store(values + (slice.width * parts + p) * AFE_LANES,
                couplings_of(rows.before.part[p], rows.after.part[p]));
        store(out->inverse + p * system->layout->stride + row,
              multiply(s_widen(inverse.part[p]), per_scale));
        negated.part[p] = s_subtract(s_splat(0), inverse.part[p]);
        square = s_multiply_add(divisor.part[p], divisor.part[p], square);
    }
    for (int slot = 0; slot <= slice.width; slot++, values += parts * AFE_LANES) {
        if (slot == slice.width) { /* Both lanes of a pair belong to the odd row. */
            FOR_PARTS(p) {
                negated.part[p] = S_PICK(negated.part[p], 1, 1, 3, 3, 5, 5, 7, 7);
            }
        }
        const numbers quotients =
            less_product(parts, (numbers){0}, negated, load_numbers(parts, values, AFE_LANES));
        FOR_PARTS(p) {
            s_store(values + p * AFE_LANES, quotients.part[p]);
        }
    }
    return multiply(s_widen(square), scale);
}

INLINE double divide_tile(int parts, const afe_sparse_system *system, const afe_divided *out,
                          int64_t tile) {
    const afe_range slices = slices_of(system->layout, tile);
    const float slant = slant_of(system);
    float *values = values_of(out, slices);
    lanes largest = splat(0);
    FOR_SWEEP(index, slices, 1) {
        largest = larger(largest, divide_slice(parts, system, out, index, slant, values));
        values += length_of(parts, system->layout->slices[index]);
    }
    return largest_lane(largest);
}

static double divide_kernel(const afe_sparse_system *system, const afe_divided *out, int64_t tile) {
    const afe_sparse_system copy = *system; /* which the stores cannot alias */
    return copy.parts == 1 ? divide_tile(1, &copy, out, tile) : divide_tile(2, &copy, out, tile);
}

static const afe_relaxing_kernels relaxing_kernels = {
    divide_kernel, largest_kernel, residual_kernel, sweep_kernel, correct_kernel};

#endif

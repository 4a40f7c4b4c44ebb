#include "lib/sparse/layout.h"

#include "lib/kernels/kernels.h"
#include "lib/parallel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The entries of a slice's rows that have no slot yet. */
typedef struct {
    int64_t next[AFE_LANES];
    int64_t end[AFE_LANES];
} cursor;

static cursor open_slice(const afe_csr *graph, int32_t slice) {
    cursor rows = {{0}, {0}};
    for (int lane = 0; lane < AFE_LANES && slice * AFE_LANES + lane < graph->size; lane++) {
        rows.next[lane] = graph->start[slice * AFE_LANES + lane];
        rows.end[lane] = graph->start[slice * AFE_LANES + lane + 1];
    }
    return rows;
}

/* Fills one slot: from each row its next entry, if that fits beside the leftmost one. Gives the
 * slot's first column, and in `taken` each lane's entry or −1. False if the rows are used up. */
static inline bool fill_slot(const afe_csr *graph, afe_slice_kind kind, cursor *rows, int32_t *base,
                             int64_t *taken) {
    const int32_t span = kind == AFE_SLICE_RUN      ? 1
                         : kind == AFE_SLICE_WINDOW ? AFE_WINDOW
                                                    : INT32_MAX;
    int32_t key[AFE_LANES];
    *base = INT32_MAX;
    for (int lane = 0; lane < AFE_LANES; lane++) {
        key[lane] = rows->next[lane] == rows->end[lane]
                        ? INT32_MAX
                        : graph->column[rows->next[lane]] - (kind == AFE_SLICE_RUN ? lane : 0);
        *base = key[lane] < *base ? key[lane] : *base;
    }
    for (int lane = 0; lane < AFE_LANES; lane++) {
        const bool fits = key[lane] != INT32_MAX && key[lane] - *base < span;
        taken[lane] = fits ? rows->next[lane]++ : -1;
    }
    return *base != INT32_MAX;
}

/* The slots that a slice needs in one kind, or −1 if that is more than `most`. */
static int count_slots(const afe_csr *graph, int32_t slice, afe_slice_kind kind, double most) {
    cursor rows = open_slice(graph, slice);
    int64_t taken[AFE_LANES];
    int32_t base = 0;
    int width = 0;
    while (fill_slot(graph, kind, &rows, &base, taken)) {
        if (base < 0 || ++width > most || width > AFE_MAX_WIDTH) {
            return -1;
        }
    }
    return width;
}

static afe_slice cheapest_kind(const afe_csr *graph, int32_t slice, const double *slot_cost) {
    const cursor rows = open_slice(graph, slice);
    int64_t longest = 0;
    for (int lane = 0; lane < AFE_LANES; lane++) {
        longest = afe_max(longest, rows.end[lane] - rows.next[lane]);
    }
    afe_slice best = {.kind = AFE_SLICE_GATHER, .width = (uint16_t)longest};
    for (afe_slice_kind kind = AFE_SLICE_RUN; kind < AFE_SLICE_GATHER; kind++) {
        /* Padding costs memory as well as time, so it may at most double a slice. */
        const double most =
            fmin(best.width * slot_cost[best.kind] / slot_cost[kind], 2.0 * (double)longest);
        const int width = most < (double)longest ? -1 : count_slots(graph, slice, kind, most);
        if (width >= 0) {
            best = (afe_slice){.kind = (uint8_t)kind, .width = (uint16_t)width};
        }
    }
    return best;
}

double afe_layout_entry_cost(const afe_csr *graph, const afe_kernels *kernels) {
    const int32_t slices = graph->size / AFE_LANES;
    double cost = 1, entries = 1;
    for (int32_t slice = 0; slice < slices; slice += 1 + slices / 1021) {
        const afe_slice best = cheapest_kind(graph, slice, kernels->slot_cost);
        cost += AFE_LANES * best.width * kernels->slot_cost[best.kind];
        entries +=
            (double)(graph->start[(slice + 1) * AFE_LANES] - graph->start[slice * AFE_LANES]);
    }
    return cost / entries;
}

static void choose_task(afe_team team, void *context) {
    afe_layout *layout = context;
    const afe_range range = afe_share(team, layout->slice_count);
    for (int64_t slice = range.begin; slice < range.end; slice++) {
        layout->slices[slice] =
            cheapest_kind(&layout->graph, (int32_t)slice, layout->kernels->slot_cost);
    }
}

static void note_reach(afe_layout *layout, int32_t slice, int32_t column) {
    layout->reach = (int32_t)afe_max(layout->reach, abs(column / AFE_LANES - slice));
}

/* An empty lane reads the slot's first column, and multiplies it by zero. */
static void encode_slice(afe_layout *layout, int32_t slice, int32_t *words) {
    const afe_slice_kind kind = layout->slices[slice].kind;
    cursor rows = open_slice(&layout->graph, slice);
    int64_t taken[AFE_LANES];
    int32_t base = 0;
    for (uint16_t slot = 0; fill_slot(&layout->graph, kind, &rows, &base, taken); slot++) {
        int32_t last = base +
                       (kind == AFE_SLICE_RUN      ? AFE_LANES
                        : kind == AFE_SLICE_WINDOW ? AFE_WINDOW
                                                   : 1) -
                       1;
        words[0] = kind == AFE_SLICE_RUN ? base - slice * AFE_LANES : base;
        for (int lane = 0; lane < AFE_LANES; lane++) {
            const int32_t column = taken[lane] < 0 ? base : layout->graph.column[taken[lane]];
            last = column > last ? column : last;
            if (taken[lane] >= 0) {
                layout->slot_of_entry[taken[lane]] = slot;
            }
            if (kind == AFE_SLICE_WINDOW) {
                ((uint8_t *)(words + 1))[lane] = (uint8_t)(column - base);
            } else if (kind == AFE_SLICE_GATHER) {
                words[lane] = column;
            }
        }
        note_reach(layout, slice, base);
        note_reach(layout, slice, last);
        words += afe_slot_words(kind);
    }
}

/* On a regular mesh most slices repeat the words of the one before, and share them. */
static void encode(afe_layout *layout) {
    int64_t used = 0;
    for (int32_t index = 0; index < layout->slice_count; index++) {
        afe_slice *slice = &layout->slices[index];
        const int64_t count = slice->width * afe_slot_words(slice->kind);
        encode_slice(layout, index, layout->words + used);
        if (count <= used && memcmp(layout->words + used, layout->words + used - count,
                                    (size_t)count * sizeof *layout->words) == 0) {
            slice->words = used - count;
        } else {
            slice->words = used;
            used += count;
        }
    }
    layout->word_count = used;
    for (int32_t index = layout->slice_count - 2; index >= 0; index--) {
        afe_slice *slice = &layout->slices[index];
        const afe_slice next = slice[1];
        if (slice->kind == AFE_SLICE_RUN && next.kind == AFE_SLICE_RUN &&
            next.words == slice->words && next.width == slice->width) {
            slice->repeats = (uint8_t)afe_min(next.repeats + 1, UINT8_MAX);
        }
    }
}

advfe_status afe_layout_create(afe_csr *graph, const afe_kernels *kernels, afe_layout *layout) {
    *layout = (afe_layout){.graph = *graph,
                           .kernels = kernels,
                           .slice_count = (graph->size + AFE_LANES - 1) / AFE_LANES};
    *graph = (afe_csr){0};
    layout->stride = (int64_t)layout->slice_count * AFE_LANES + AFE_WINDOW;
    const int64_t entries = afe_csr_entries(&layout->graph);
    if (!AFE_NEW(layout->slices, layout->slice_count + 1) ||
        !AFE_NEW(layout->slot_of_entry, entries)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_parallel(4 * entries, choose_task, layout);
    int64_t slots = 0, words = 0;
    for (int32_t index = 0; index <= layout->slice_count; index++) {
        afe_slice *slice = &layout->slices[index];
        slice->slot = (uint32_t)slots;
        slots += slice->width;
        words += slice->width * afe_slot_words(slice->kind);
        layout->cost += AFE_LANES * slice->width * kernels->slot_cost[slice->kind];
    }
    if (slots > UINT32_MAX) {
        return AFE_FAIL(ADVFE_ERROR_LIMIT,
                        "a matrix of %lld entries is beyond the limit of 2^35; distribute the mesh",
                        (long long)slots * AFE_LANES);
    }
    layout->value_count = slots * AFE_LANES;
    if (!AFE_NEW(layout->words, words)) {
        return ADVFE_ERROR_MEMORY;
    }
    encode(layout);
    return afe_tiles_create(&layout->graph, AFE_WINDOW, &layout->tiles);
}

void afe_layout_release(afe_layout *layout) {
    afe_csr_release(&layout->graph);
    afe_free(layout->slot_of_entry);
    afe_free(layout->slices);
    afe_free(layout->words);
    afe_tiles_release(&layout->tiles);
    *layout = (afe_layout){0};
}

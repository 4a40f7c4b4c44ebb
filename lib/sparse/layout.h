/* The sliced format: eight rows side by side, so that one vector instruction serves them all.
 * A layout holds the pattern. A matrix is a plain array of values, so many can share one layout. */
#ifndef AFE_LAYOUT_H
#define AFE_LAYOUT_H

#include "lib/sparse/csr.h"
#include "lib/sparse/tiles.h"

enum {
    AFE_LANES = 8,         /* rows in a slice; a slot holds one entry, or a zero, for each */
    AFE_WINDOW = 16,       /* columns that one slot of a window slice may span */
    AFE_MAX_WIDTH = 65535, /* slots in a slice */
};

/* How the slots of a slice name their columns, from the cheapest to read to the most general. */
typedef enum {
    AFE_SLICE_RUN,    /* consecutive: 1 word, the first column less the slice's first row */
    AFE_SLICE_WINDOW, /* close together: 3 words, the first column and 8 byte offsets from it */
    AFE_SLICE_GATHER, /* anywhere: 8 words */
    AFE_SLICE_KINDS
} afe_slice_kind;

static inline int afe_slot_words(afe_slice_kind kind) {
    return kind == AFE_SLICE_RUN ? 1 : kind == AFE_SLICE_WINDOW ? 3 : AFE_LANES;
}

typedef struct {
    int64_t words; /* its place in afe_layout.words */
    uint32_t slot; /* its first slot */
    uint16_t width;
    uint8_t kind;
    uint8_t repeats; /* how many runs after this one have the same words, up to 255 */
} afe_slice;

struct afe_kernels;

typedef struct {
    afe_csr graph;
    uint16_t *slot_of_entry; /* for each entry of the graph, its slot within its slice */
    afe_slice *slices;
    int32_t *words;
    int32_t slice_count;
    int32_t reach;       /* no slice reads a vector farther away than this many slices */
    int64_t word_count;  /* in use */
    int64_t value_count; /* the length of a matrix */
    int64_t stride;      /* the length of a vector, whose tail beyond graph.size stays zero */
    double cost;         /* of a product, in reads of one value from a run */
    afe_tiles tiles;
    const struct afe_kernels *kernels;
} afe_layout;

/* Takes the graph over, whatever it returns. The caller releases the layout. */
advfe_status afe_layout_create(afe_csr *graph, const struct afe_kernels *kernels,
                               afe_layout *layout);
void afe_layout_release(afe_layout *layout);

/* What a product would cost for each entry of a graph, from a sample of its slices. */
double afe_layout_entry_cost(const afe_csr *graph, const struct afe_kernels *kernels);

/* Where a matrix keeps the entry of a row that lies in the given slot of its slice. */
static inline int64_t afe_layout_place(const afe_layout *layout, int32_t row, int slot) {
    return ((int64_t)layout->slices[(uint32_t)row / AFE_LANES].slot + slot) * AFE_LANES +
           (uint32_t)row % AFE_LANES;
}

/* Where a matrix keeps the graph's entry of this number, which lies in the given row. */
static inline int64_t afe_layout_entry(const afe_layout *layout, int32_t row, int64_t entry) {
    return afe_layout_place(layout, row, layout->slot_of_entry[entry]);
}

/* Where a matrix keeps an entry, which must be in the graph. */
static inline int64_t afe_layout_find(const afe_layout *layout, int32_t row, int32_t column) {
    return afe_layout_entry(layout, row, afe_csr_find(&layout->graph, row, column));
}

/* Where the values of a slice begin; those of the slice after the last begin at the end. */
static inline int64_t afe_layout_begin(const afe_layout *layout, int64_t slice) {
    return (int64_t)layout->slices[slice].slot * AFE_LANES;
}

#endif

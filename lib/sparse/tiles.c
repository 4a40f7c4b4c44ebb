#include "lib/sparse/tiles.h"

#include "lib/scalar.h"

#include <string.h>

static int32_t end_row(const afe_csr *graph, int32_t tile) {
    return (int32_t)afe_min(((int64_t)tile + 1) * AFE_TILE_ROWS, graph->size);
}

/* Counts the tiles that one reads, and lists them if `out` is given. `seen_from` holds, for each
 * tile, one more than the last tile that read it. */
static int64_t list_neighbours(const afe_csr *graph, int32_t tile, int32_t *seen_from,
                               int32_t *out) {
    const int64_t end = graph->start[end_row(graph, tile)];
    int64_t count = 0;
    for (int64_t entry = graph->start[tile * AFE_TILE_ROWS]; entry < end; entry++) {
        const int32_t other = (int32_t)((uint32_t)graph->column[entry] / AFE_TILE_ROWS);
        if (seen_from[other] != tile + 1) {
            seen_from[other] = tile + 1;
            if (out) {
                out[count] = other;
            }
            count++;
        }
    }
    return count;
}

static advfe_status connect(const afe_csr *graph, int32_t count, int32_t *seen_from, afe_csr *out) {
    int64_t entries = 0;
    for (int32_t tile = 0; tile < count; tile++) {
        entries += list_neighbours(graph, tile, seen_from, NULL);
    }
    AFE_TRY(afe_csr_allocate(out, count, entries, 0));
    memset(seen_from, 0, (size_t)count * sizeof *seen_from);
    for (int32_t tile = 0; tile < count; tile++) {
        int32_t *neighbours = out->column + out->start[tile];
        const int64_t found = list_neighbours(graph, tile, seen_from, neighbours);
        afe_sort_indices(found, neighbours);
        out->start[tile + 1] = out->start[tile] + found;
    }
    return ADVFE_OK;
}

/* Tile j is within the reach of tile i if j ≤ farthest[k] for some k ≤ i. That covers the tiles
 * that i reads, and those that read i. */
static void find_farthest(const afe_csr *graph, int32_t margin, int32_t count, int32_t *farthest) {
    memset(farthest, 0, (size_t)count * sizeof *farthest);
    for (int32_t tile = 0; tile < count; tile++) {
        int64_t lowest = tile * AFE_TILE_ROWS, highest = lowest;
        for (int32_t row = tile * AFE_TILE_ROWS; row < end_row(graph, tile); row++) {
            if (graph->start[row] < graph->start[row + 1]) {
                lowest = afe_min(lowest, graph->column[graph->start[row]]);
                highest = afe_max(highest, graph->column[graph->start[row + 1] - 1]);
            }
        }
        const int64_t first = afe_max(lowest - margin, 0) / AFE_TILE_ROWS;
        const int64_t last = afe_min((highest + margin) / AFE_TILE_ROWS, count - 1);
        farthest[first] = (int32_t)afe_max(farthest[first], tile);
        farthest[tile] = (int32_t)afe_max(farthest[tile], last);
    }
}

/* Each band ends where the reach of the bands before it does. */
static void cut_bands(int32_t count, const int32_t *farthest, afe_tiles *tiles) {
    int32_t reached = 0;
    for (int32_t begin = 0; begin < count;) {
        const int32_t end = (int32_t)afe_max(begin, reached) + 1;
        for (int32_t tile = begin; tile < end; tile++) {
            reached = (int32_t)afe_max(reached, farthest[tile]);
        }
        tiles->band_start[++tiles->band_count] = end;
        begin = end;
    }
}

advfe_status afe_tiles_create(const afe_csr *graph, int32_t margin, afe_tiles *tiles) {
    *tiles = (afe_tiles){0};
    const int32_t count = (graph->size + AFE_TILE_ROWS - 1) / AFE_TILE_ROWS;
    int32_t *work = NULL;
    if (!AFE_NEW(tiles->band_start, count + 1) || !AFE_NEW(work, count)) {
        return ADVFE_ERROR_MEMORY;
    }
    const advfe_status status = connect(graph, count, work, &tiles->graph);
    find_farthest(graph, margin, count, work);
    cut_bands(count, work, tiles);
    afe_free(work);
    return status;
}

void afe_tiles_release(afe_tiles *tiles) {
    afe_csr_release(&tiles->graph);
    afe_free(tiles->band_start);
    *tiles = (afe_tiles){0};
}

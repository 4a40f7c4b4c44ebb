/* A coarse map of a graph, for work that updates a vector in place. A tile is a fixed number of
 * consecutive rows. A band is consecutive tiles, so many that its rows have columns only in the
 * band before, itself and the band after: so all even bands can be updated at once, or all odd. */
#ifndef AFE_TILES_H
#define AFE_TILES_H

#include "lib/sparse/csr.h"

enum { AFE_TILE_ROWS = 128 };

typedef struct {
    afe_csr graph; /* for each tile, the tiles in which its rows have columns */
    int32_t band_count;
    int32_t *band_start; /* the first tile of each band, and then the number of tiles */
} afe_tiles;

/* The bands allow for reads of up to `margin` elements to either side of a column. Whatever this
 * returns, the caller releases the tiles. */
advfe_status afe_tiles_create(const afe_csr *graph, int32_t margin, afe_tiles *tiles);
void afe_tiles_release(afe_tiles *tiles);

#endif

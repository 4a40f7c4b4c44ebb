/* Facets as keys, for sorting and hashing. */
#ifndef AFE_FACET_H
#define AFE_FACET_H

#include "src/mesh/mesh.h"

#include <stddef.h>

static inline void afe_order_pair(int32_t *low, int32_t *high) {
    const int32_t a = *low;
    const int32_t b = *high;
    *low = a < b ? a : b;
    *high = a < b ? b : a;
}

/* The key of `count` nodes, 1 to 3, in any order. */
static inline afe_facet_key afe_facet_key_of(int count, const int32_t *nodes) {
    afe_facet_key key = {{nodes[0], count > 1 ? nodes[1] : -1, count > 2 ? nodes[2] : -1}};
    if (count > 1) {
        afe_order_pair(&key.node[0], &key.node[1]);
    }
    if (count > 2) {
        afe_order_pair(&key.node[1], &key.node[2]);
        afe_order_pair(&key.node[0], &key.node[1]);
    }
    return key;
}

/* The key of a cell's facet. Its nodes go through `map` first, unless that is NULL. */
static inline afe_facet_key afe_mesh_facet_key(const advfe_mesh *mesh, afe_facet facet,
                                               const int32_t *map) {
    const int32_t *cell = mesh->cells + (int64_t)facet.cell * mesh->corners;
    int32_t nodes[3] = {0};
    for (int k = 0; k < 3 && k < mesh->corners - 1; k++) {
        const int32_t node = cell[k + (k >= facet.corner)];
        nodes[k] = map ? map[node] : node;
    }
    return afe_facet_key_of(mesh->corners - 1, nodes);
}

static inline bool afe_facet_keys_equal(afe_facet_key a, afe_facet_key b) {
    return a.node[0] == b.node[0] && a.node[1] == b.node[1] && a.node[2] == b.node[2];
}

/* Stirs a value into a hash, whose low bits are as good as its high ones. */
static inline uint64_t afe_hash(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 32;
}

/* The size of an open hash table for `count` items: a power of two, at most half full. */
static inline int64_t afe_table_size(int64_t count) {
    int64_t size = 2;
    while (size < 2 * count) {
        size *= 2;
    }
    return size;
}

/* In a table whose slots hold 0 or 1 + a place in `keys`: the key's slot, or the free one for it.
 */
static inline int64_t *afe_facet_slot(int64_t *table, int64_t size, const afe_facet_key *keys,
                                      afe_facet_key key) {
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        hash = afe_hash(hash, (uint32_t)key.node[k]);
    }
    for (;; hash++) {
        int64_t *slot = &table[hash & (uint64_t)(size - 1)];
        if (*slot == 0 || afe_facet_keys_equal(keys[*slot - 1], key)) {
            return slot;
        }
    }
}

#endif

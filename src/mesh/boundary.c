/* Finds the boundary in linear time. Equal facets have the same lowest node, which is the lowest or
 * second lowest of their cell. So each cell is filed under those two nodes, and the facets are
 * matched one node at a time, in a table that stays in the cache. */
#include "lib/memory.h"
#include "lib/parallel.h"
#include "src/mesh/facet.h"
#include "src/mesh/simplex.h"

#include <string.h>

/* A node with at most this many cells filed under it is matched on the stack of any thread. */
enum { FEW_CELLS = 80, SMALL_TABLE = 512, LOOK_AHEAD = 16 };

typedef struct {
    uint64_t rest; /* the facet's other nodes; 0 in a free slot */
    int32_t cell;  /* −1 once a second cell has shown the facet */
    int32_t corner;
} slot;

typedef struct {
    const advfe_mesh *mesh;
    int32_t *start; /* of each node's cells; twice ADVFE_MAX_CELLS fits */
    int32_t *filed;
    atomic_uchar *unmatched; /* for each cell, a bit for each corner */
} search;

static inline void lowest_two(int corners, const int32_t *nodes, int32_t lowest[2]) {
    lowest[0] = nodes[0];
    lowest[1] = nodes[1];
    afe_order_pair(&lowest[0], &lowest[1]);
    for (int k = 2; k < corners; k++) {
        lowest[1] = nodes[k] < lowest[1] ? nodes[k] : lowest[1];
        afe_order_pair(&lowest[0], &lowest[1]);
    }
}

/* A counting sort. Returns the most cells under one node. */
static int32_t file_cells(const search *job) {
    const advfe_mesh *mesh = job->mesh;
    const int corners = mesh->corners;
    int32_t lowest[2];
    for (int64_t cell = 0, end = mesh->cell_count; cell < end; cell++) {
        lowest_two(corners, mesh->cells + cell * corners, lowest);
        job->start[lowest[0]]++;
        job->start[lowest[1]]++;
    }
    int32_t most = job->start[0];
    for (int32_t node = 1; node <= mesh->node_count; node++) {
        most = job->start[node] > most ? job->start[node] : most;
        job->start[node] += job->start[node - 1];
    }
    for (int32_t cell = mesh->cell_count - 1; cell >= 0; cell--) {
        lowest_two(corners, mesh->cells + (int64_t)cell * corners, lowest);
        job->filed[--job->start[lowest[0]]] = cell;
        job->filed[--job->start[lowest[1]]] = cell;
    }
    return most;
}

/* Returns the change in the number of facets that were seen just once. */
static inline int enter(slot *table, uint64_t mask, slot facet) {
    for (uint64_t place = afe_hash(0, facet.rest) >> 20;; place++) {
        slot *found = &table[place & mask];
        if (found->rest == 0) {
            *found = facet;
            return 1;
        }
        if (found->rest == facet.rest) {
            const int change = found->cell >= 0 ? -1 : 0;
            found->cell = -1;
            return change;
        }
    }
}

/* Enters those facets of a cell whose lowest node is `node`. */
static inline __attribute__((always_inline)) int enter_cell(int corners, const int32_t *nodes,
                                                            int32_t cell, int32_t node, slot *table,
                                                            uint64_t mask) {
    int change = 0;
    for (int corner = 0; corner < corners; corner++) {
        int32_t others[3] = {0};
        for (int k = 0; k < corners - 1; k++) {
            others[k] = nodes[k + (k >= corner)];
        }
        const afe_facet_key key = afe_facet_key_of(corners - 1, others);
        if (key.node[0] == node) {
            const uint64_t rest = (uint64_t)(uint32_t)key.node[1] << 32 | (uint32_t)key.node[2];
            change += enter(table, mask, (slot){rest, cell, corner});
        }
    }
    return change;
}

static void match_node(const search *job, int32_t node, slot *table) {
    const int corners = job->mesh->corners;
    const int32_t *cells = job->mesh->cells;
    const int32_t last = 2 * job->mesh->cell_count - 1;
    /* Fewer than `corners` facets come from each cell, and most of them come twice. */
    const int64_t size =
        afe_table_size((int64_t)(job->start[node + 1] - job->start[node]) * corners / 2 + 1);
    const uint64_t mask = (uint64_t)size - 1;
    memset(table, 0, (size_t)size * sizeof *table);
    int64_t single = 0;
    for (int32_t k = job->start[node]; k < job->start[node + 1]; k++) {
        __builtin_prefetch(cells + (int64_t)job->filed[afe_min(k + LOOK_AHEAD, last)] * corners);
        const int32_t cell = job->filed[k];
        const int32_t *nodes = cells + (int64_t)cell * corners;
        single += corners == 4   ? enter_cell(4, nodes, cell, node, table, mask)
                  : corners == 3 ? enter_cell(3, nodes, cell, node, table, mask)
                                 : enter_cell(2, nodes, cell, node, table, mask);
    }
    for (int64_t k = 0; single > 0 && k < size; k++) {
        if (table[k].rest != 0 && table[k].cell >= 0) {
            atomic_fetch_or(&job->unmatched[table[k].cell], (unsigned char)(1U << table[k].corner));
        }
    }
}

static void match_quiet_nodes(afe_team team, void *context) {
    const search *job = context;
    slot table[SMALL_TABLE];
    const afe_range range = afe_share(team, job->mesh->node_count);
    for (int32_t node = (int32_t)range.begin; node < range.end; node++) {
        if (job->start[node + 1] - job->start[node] <= FEW_CELLS) {
            match_node(job, node, table);
        }
    }
}

static advfe_status match_busy_nodes(const search *job, int32_t most) {
    slot *table = NULL;
    if (!AFE_NEW(table, afe_table_size((int64_t)most * job->mesh->corners / 2 + 1))) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int32_t node = 0; node < job->mesh->node_count; node++) {
        if (job->start[node + 1] - job->start[node] > FEW_CELLS) {
            match_node(job, node, table);
        }
    }
    afe_free(table);
    return ADVFE_OK;
}

/* Counts the unmatched facets, and lists them unless `facets` is NULL. */
static int64_t list_unmatched(const search *job, afe_facet *facets) {
    int64_t count = 0;
    for (int32_t cell = 0; cell < job->mesh->cell_count; cell++) {
        unsigned bits = atomic_load_explicit(&job->unmatched[cell], memory_order_relaxed);
        for (; bits != 0; bits &= bits - 1, count++) {
            if (facets) {
                facets[count] = (afe_facet){cell, __builtin_ctz(bits)};
            }
        }
    }
    return count;
}

static advfe_status find_unmatched(search *job, int64_t *count, afe_facet **facets) {
    const advfe_mesh *mesh = job->mesh;
    if (!AFE_NEW(job->start, (int64_t)mesh->node_count + 1) ||
        !AFE_NEW(job->filed, 2 * (int64_t)mesh->cell_count) ||
        !AFE_NEW(job->unmatched, mesh->cell_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    const int32_t most = file_cells(job);
    afe_parallel((int64_t)mesh->cell_count * 16, match_quiet_nodes, job);
    if (most > FEW_CELLS) {
        AFE_TRY(match_busy_nodes(job, most));
    }
    if (!AFE_NEW(*facets, list_unmatched(job, NULL))) {
        return ADVFE_ERROR_MEMORY;
    }
    *count = list_unmatched(job, *facets);
    return ADVFE_OK;
}

static void unit_normal(const advfe_mesh *mesh, afe_facet facet, double normal[3]) {
    const afe_simplex cell = afe_simplex_of(mesh->dimension, mesh->corners, mesh->coordinates,
                                            mesh->cells + (int64_t)facet.cell * mesh->corners);
    const double *gradient = cell.gradient[facet.corner];
    const double length = hypot(hypot(gradient[0], gradient[1]), gradient[2]);
    for (int a = 0; a < 3; a++) {
        normal[a] = -gradient[a] / length;
    }
}

static bool normals_differ(const advfe_mesh *mesh, afe_facet first, afe_facet second) {
    double a[3];
    double b[3];
    unit_normal(mesh, first, a);
    unit_normal(mesh, second, b);
    return afe_dot3(a, b) < 1 - 1e-10;
}

/* Partners have the same masters. So have two facets of one wall when the period is two cells, but
 * those face the same way. */
static advfe_status remove_partners(const advfe_mesh *mesh, int64_t *count, afe_facet *facets) {
    const int64_t size = afe_table_size(*count);
    int64_t *table = NULL;
    afe_facet_key *keys = NULL;
    bool *paired = NULL; /* at the first facet with a key */
    const bool allocated = AFE_NEW(table, size) && AFE_NEW(keys, *count) && AFE_NEW(paired, *count);
    if (allocated) {
        for (int64_t k = 0; k < *count; k++) {
            keys[k] = afe_mesh_facet_key(mesh, facets[k], mesh->masters);
            int64_t *first = afe_facet_slot(table, size, keys, keys[k]);
            if (*first == 0) {
                *first = k + 1;
            } else if (normals_differ(mesh, facets[*first - 1], facets[k])) {
                paired[*first - 1] = true;
            }
        }
        int64_t kept = 0;
        for (int64_t k = 0; k < *count; k++) {
            if (!paired[*afe_facet_slot(table, size, keys, keys[k]) - 1]) {
                facets[kept++] = facets[k];
            }
        }
        *count = kept;
    }
    afe_free(table);
    afe_free(keys);
    afe_free(paired);
    return allocated ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

advfe_status afe_mesh_find_boundary(const advfe_mesh *mesh, int64_t *count, afe_facet **facets) {
    search job = {.mesh = mesh};
    *count = 0;
    *facets = NULL;
    advfe_status status = find_unmatched(&job, count, facets);
    afe_free(job.start);
    afe_free(job.filed);
    afe_free(job.unmatched);
    if (status == ADVFE_OK && mesh->masters) {
        status = remove_partners(mesh, count, *facets);
    }
    if (status != ADVFE_OK) {
        afe_free(*facets);
        *facets = NULL;
        *count = 0;
    }
    return status;
}

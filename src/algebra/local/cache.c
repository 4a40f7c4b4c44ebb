#include "src/algebra/local/cache.h"

bool afe_is_outdated(const afe_algebra *algebra, afe_stamp entry) {
    return entry.last_use > 0 && !afe_is_current(algebra, entry.revision);
}

int afe_choose_victim(const afe_algebra *algebra, const afe_stamp *stamps, int count) {
    int victim = 0;
    for (int k = 0; k < count; k++) {
        if (afe_is_outdated(algebra, stamps[k])) {
            return k;
        }
        victim = stamps[k].last_use < stamps[victim].last_use ? k : victim;
    }
    return victim;
}

/* The place of the scaled matrix, which it makes unless it is there. */
static advfe_status find(afe_algebra *algebra, afe_scaled_cache *cache, const afe_entries *entries,
                         uint64_t revision, int *place) {
    for (*place = 0; *place < AFE_SCALED_MATRICES; ++*place) {
        if (cache->stamps[*place].revision == revision &&
            afe_same_entries(&cache->matrices[*place].entries, entries)) {
            return ADVFE_OK;
        }
    }
    const afe_layout *layout = &algebra->space->layout;
    const int k = *place = afe_choose_victim(algebra, cache->stamps, AFE_SCALED_MATRICES);
    if (!AFE_ENSURE(cache->matrices[k].values, layout->value_count)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_matrix_blend(layout, &entries->blend, algebra->flow->masses->inverse,
                     cache->matrices[k].values);
    cache->matrices[k].entries = *entries;
    cache->stamps[k].revision = revision;
    return ADVFE_OK;
}

advfe_status afe_scaled_matrix(afe_algebra *algebra, afe_scaled_cache *cache,
                               const afe_operator *matrix, int part, afe_shifted *out) {
    afe_entries entries = {.blend = matrix->entries[part].blend};
    *out = (afe_shifted){.shift = matrix->entries[part].lumped, .weight = 1};
    if (entries.blend.count == 1) { /* One matrix then serves every step size. */
        out->weight = entries.blend.weights[0];
        entries.blend.weights[0] = 1;
    }
    int k = 0;
    AFE_TRY(find(algebra, cache, &entries, matrix->revision, &k));
    cache->stamps[k].last_use = ++cache->clock;
    out->values = cache->matrices[k].values;
    return ADVFE_OK;
}

void afe_scaled_release(afe_scaled_cache *cache) {
    for (int k = 0; k < AFE_SCALED_MATRICES; k++) {
        afe_free(cache->matrices[k].values);
    }
}

#include "src/operators/cache.h"

#include "lib/vector.h"

bool afe_is_current(const afe_algebra *algebra, afe_stamp entry) {
    return entry.last_use > 0 && (entry.revision == 0 || entry.revision == algebra->flow->revision);
}

int afe_choose_victim(const afe_algebra *algebra, const afe_stamp *stamps, int count) {
    int victim = 0;
    for (int k = 0; k < count; k++) {
        if (stamps[k].last_use > 0 && !afe_is_current(algebra, stamps[k])) {
            return k;
        }
        victim = stamps[k].last_use < stamps[victim].last_use ? k : victim;
    }
    return victim;
}

static bool same_sum(afe_sum a, afe_sum b) {
    return a.mass == b.mass && a.consistent == b.consistent && a.advection == b.advection &&
           a.transposed == b.transposed && a.quadratic == b.quadratic && a.upwind == b.upwind;
}

advfe_status afe_scaled_matrix(afe_algebra *algebra, afe_scaled_cache *cache, afe_sum sum,
                               bool rounded, afe_shifted *out) {
    *out = (afe_shifted){.shift = algebra->lumped ? sum.mass : 0, .weight = 1};
    sum.mass -= out->shift;
    if (sum.advection != 0 && same_sum(sum, (afe_sum){.advection = sum.advection})) {
        out->weight = sum.advection; /* One matrix serves every step size. */
        sum.advection = 1;
    }
    int k = 0;
    while (k < AFE_SCALED_MATRICES &&
           !(afe_is_current(algebra, cache->stamps[k]) && same_sum(cache->sums[k], sum))) {
        k++;
    }
    if (k == AFE_SCALED_MATRICES) {
        afe_blend blend;
        double unused = 0;
        k = afe_choose_victim(algebra, cache->stamps, AFE_SCALED_MATRICES);
        AFE_TRY(afe_algebra_blend(algebra, sum, &blend, &unused));
        if (!AFE_ENSURE(cache->values[k], algebra->space->layout.value_count)) {
            return ADVFE_ERROR_MEMORY;
        }
        afe_matrix_blend(&algebra->space->layout, &blend, algebra->space->inverse,
                         cache->values[k]);
        const bool steady =
            same_sum(sum, (afe_sum){.mass = sum.mass, .consistent = sum.consistent});
        cache->sums[k] = sum;
        cache->is_rounded[k] = false;
        cache->stamps[k].revision = steady ? 0 : algebra->flow->revision;
    }
    cache->stamps[k].last_use = ++cache->clock;
    out->values = cache->values[k];
    if (rounded && !cache->is_rounded[k]) {
        if (!AFE_ENSURE(cache->rounded[k], algebra->space->layout.value_count)) {
            return ADVFE_ERROR_MEMORY;
        }
        afe_vector_round(algebra->space->layout.value_count, out->values, cache->rounded[k]);
        cache->is_rounded[k] = true;
    }
    out->rounded = rounded ? cache->rounded[k] : NULL;
    return ADVFE_OK;
}

void afe_scaled_release(afe_scaled_cache *cache) {
    for (int k = 0; k < AFE_SCALED_MATRICES; k++) {
        afe_free(cache->values[k]);
        afe_free(cache->rounded[k]);
    }
}

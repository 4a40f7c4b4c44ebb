/* What one process keeps from step to step, until the flow changes. */
#ifndef AFE_CACHE_H
#define AFE_CACHE_H

#include "lib/solvers/iteration.h"
#include "src/operators/algebra.h"

/* Enough for `fct`. */
enum { AFE_SCALED_MATRICES = 3 };

/* What a cache knows of an entry. Revision 0 means that it does not depend on the flow. */
typedef struct {
    uint64_t revision;
    int64_t last_use; /* 0 if the entry is empty */
} afe_stamp;

typedef struct {
    int64_t clock;
    afe_stamp stamps[AFE_SCALED_MATRICES];
    afe_sum sums[AFE_SCALED_MATRICES];
    double *values[AFE_SCALED_MATRICES]; /* M̃⁻¹ × sum */
    float *rounded[AFE_SCALED_MATRICES];
    bool is_rounded[AFE_SCALED_MATRICES];
} afe_scaled_cache;

bool afe_is_current(const afe_algebra *algebra, afe_stamp entry);

/* The entry to overwrite: one that is out of date, so that memory stays flat, or else the one that
 * has been idle longest. */
int afe_choose_victim(const afe_algebra *algebra, const afe_stamp *stamps, int count);

/* M̃⁻¹ × sum, for a sum that holds a matrix other than M̃. */
advfe_status afe_scaled_matrix(afe_algebra *algebra, afe_scaled_cache *cache, afe_sum sum,
                               bool rounded, afe_shifted *out);

void afe_scaled_release(afe_scaled_cache *cache);

#endif

/* Matrices with their rows divided by M̃, as recurrences and iterations take them. */
#ifndef AFE_CACHE_H
#define AFE_CACHE_H

#include "lib/solvers/iteration.h"
#include "src/algebra/inside.h"

/* Enough for `fct`. */
enum { AFE_SCALED_MATRICES = 3 };

/* What a cache knows of an entry. */
typedef struct {
    uint64_t revision;
    int64_t last_use; /* 0 if the entry is empty */
} afe_stamp;

typedef struct {
    int64_t clock;
    afe_stamp stamps[AFE_SCALED_MATRICES];
    struct {
        afe_entries entries;
        double *values;
    } matrices[AFE_SCALED_MATRICES];
} afe_scaled_cache;

bool afe_is_outdated(const afe_algebra *algebra, afe_stamp entry);

/* The entry to overwrite: one that is out of date, so that memory stays flat, or else the one that
 * has been idle longest. */
int afe_choose_victim(const afe_algebra *algebra, const afe_stamp *stamps, int count);

/* M̃⁻¹ times one part of an operator, which holds a matrix other than M̃. */
advfe_status afe_scaled_matrix(afe_algebra *algebra, afe_scaled_cache *cache,
                               const afe_operator *matrix, int part, afe_shifted *out);

void afe_scaled_release(afe_scaled_cache *cache);

#endif

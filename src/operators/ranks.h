/* Talking to the other ranks. In one process these do nothing. */
#ifndef AFE_RANKS_H
#define AFE_RANKS_H

#include "src/backend.h"

/* Whatever can fail on one rank alone passes through this before the next collective call. */
static inline advfe_status afe_agree(const afe_ranks *ranks, advfe_status status) {
    const advfe_status agreed = ranks->backend->agree(ranks->context, status);
    return agreed == ADVFE_OK ? status : agreed; /* So analysers see that a failure stays one. */
}

/* Whether all ranks have allocated what they asked for. */
static inline advfe_status afe_agree_on_memory(const afe_ranks *ranks, bool allocated) {
    return afe_agree(ranks, allocated ? ADVFE_OK : ADVFE_ERROR_MEMORY);
}

static inline void afe_reduce(const afe_ranks *ranks, afe_reduction how, int count,
                              double *values) {
    ranks->backend->reduce(ranks->context, how, count, values);
}

static inline double afe_largest(const afe_ranks *ranks, double value) {
    afe_reduce(ranks, AFE_MAXIMUM, 1, &value);
    return value;
}

static inline double afe_total(const afe_ranks *ranks, double value) {
    afe_reduce(ranks, AFE_SUM, 1, &value);
    return value;
}

static inline bool afe_anywhere(const afe_ranks *ranks, bool condition) {
    return afe_largest(ranks, condition) > 0;
}

/* Gives each shared row of one vector the sum of the ranks' parts. */
static inline advfe_status afe_add_shared(const afe_ranks *ranks, double *x) {
    return ranks->backend->share(ranks->context, true, x);
}

/* Gives each shared row of one vector its owner's value. */
static inline advfe_status afe_copy_shared(const afe_ranks *ranks, double *x) {
    return ranks->backend->share(ranks->context, false, x);
}

/* Gives each shared row of one vector the largest of the ranks' values. */
static inline advfe_status afe_raise_shared(const afe_ranks *ranks, double *x) {
    return ranks->backend->share_largest(ranks->context, x);
}

/* Puts each entry of a matrix whole on one rank: see the backend's gather_entries. */
static inline advfe_status afe_gather_entries(const afe_ranks *ranks, const double *part,
                                              double **room, const double **whole) {
    return ranks->backend->gather_entries(ranks->context, part, room, whole);
}

#endif

/* The library's only use of OpenMP. It takes the threads that the host's settings give it, or fewer
 * while they have to wait for cores. So no result may depend on the size of a team. */
#ifndef AFE_PARALLEL_H
#define AFE_PARALLEL_H

#include "lib/scalar.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int member;
    int size;
} afe_team;

typedef struct {
    int64_t begin;
    int64_t end;
} afe_range;

typedef void (*afe_task)(afe_team team, void *context);

/* Runs a task once on each member of a team. `work` is about the number of doubles that the task
 * touches between barriers: too little of it runs on the calling thread alone. */
void afe_parallel(int64_t work, afe_task task, void *context);

void afe_barrier(afe_team team);

/* Runs a task that calls a dependency, and asks OpenMP to give that dependency no threads. */
void afe_without_threads(afe_task task, void *context);

/* This member's part of 0 … count. */
static inline afe_range afe_share(afe_team team, int64_t count) {
    return (afe_range){count * team.member / team.size, count * (team.member + 1) / team.size};
}

/* Raises a maximum that a team shares. A NaN, once there, stays. */
static inline void afe_raise(_Atomic double *maximum, double value) {
    double seen = atomic_load(maximum);
    while (!isnan(seen) && !(value <= seen) &&
           !atomic_compare_exchange_weak(maximum, &seen, value)) {
    }
}

#endif

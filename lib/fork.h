/* The child of a fork has its parent's memory, but only one of its threads. */
#ifndef AFE_FORK_H
#define AFE_FORK_H

#include <stdatomic.h>
#include <stdbool.h>

/* Whether this process came from a fork, with no exec since. A fork from before the library was
 * loaded is seen only on Linux. */
bool afe_is_forked(void);

/* A lock that is free in the child of a fork, whoever held it in the parent. So the work under it
 * must be such that it can be begun again. It begins as zeros, and needs no release. */
typedef struct {
    atomic_int taken_in; /* the generation of the process whose thread took it; or 0 */
} afe_lock;

void afe_lock_take(afe_lock *lock);
void afe_lock_give_back(afe_lock *lock);

#endif

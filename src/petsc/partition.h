/* How the rows of one rank's space join those of the others. A row is owned by the lowest rank that
 * has it, and is a ghost on the rest. PETSc's vectors and matrices hold the owned rows, with
 * `parts` unknowns side by side for each. */
#ifndef AFE_PETSC_PARTITION_H
#define AFE_PETSC_PARTITION_H

#include "src/petsc/calls.h"

#include <petscmat.h>
#include <petscsf.h>

typedef struct {
    MPI_Comm communicator;
    int rank, rank_count;
    const afe_space *space;
    PetscSF ghosts; /* from each ghost to its owner's row */
    bool *shared;   /* for each row, whether another rank has it too */
    int32_t *owned; /* the owned rows, ascending */
    PetscInt owned_count, total;
    PetscInt *index;     /* of each row among the owned rows of all ranks */
    double *spare;       /* a vector */
    Mat seam;            /* the shared rows of a matrix; made when first needed */
    double product_time; /* nanoseconds, on the slowest rank */

    struct afe_shared_entries *entries; /* see entries.h; made when first needed */
} afe_partition;

static inline afe_partition *afe_partition_of(const afe_algebra *algebra) {
    return algebra->ranks->context;
}

/* The functions of the backend. The context is a partition, and the first two need only its
 * communicator and ranks. */
advfe_status afe_partition_agree(void *context, advfe_status status);
void afe_partition_reduce(void *context, afe_reduction how, int count, double *values);
advfe_status afe_partition_share(void *context, bool add, double *x);
advfe_status afe_partition_share_largest(void *context, double *x);
void afe_partition_destroy(void *context);

/* The same as afe_partition_agree, in a form from which analysers see that a failure stays one. */
static inline advfe_status afe_together(afe_partition *partition, advfe_status status) {
    const advfe_status agreed = afe_partition_agree(partition, status);
    return agreed == ADVFE_OK ? status : agreed;
}

/* Whether all ranks have allocated what they asked for. */
static inline advfe_status afe_all_allocated(afe_partition *partition, bool allocated) {
    return afe_together(partition, allocated ? ADVFE_OK : ADVFE_ERROR_MEMORY);
}

/* AFE_PETSC, with one status for all ranks. */
#define AFE_PETSC_ALL(partition, call) afe_together(partition, AFE_PETSC(call))

/* Up to two vectors on the rows of the space. Row i of each is at step × i. */
typedef struct {
    int parts, step;
    double *at[2];
} afe_rows;

/* Adds up the ranks' parts of a load, which it only reads. */
PetscErrorCode afe_partition_collect(afe_partition *partition, afe_rows load, Vec totals);

/* Gives every rank the value in its rows. */
PetscErrorCode afe_partition_spread(afe_partition *partition, Vec owned, afe_rows value);

/* owners.c: checks the numbers, and finds the owners, the ghosts and the indices. */
advfe_status afe_partition_find_owners(afe_partition *partition, const int64_t *numbers);

/* cuts.c: refuses a cell that two ranks have, and marks the space's facets that are not on the
 * boundary of the whole mesh. */
advfe_status afe_partition_find_cuts(afe_partition *partition, const int64_t *numbers,
                                     bool *is_cut);

#endif

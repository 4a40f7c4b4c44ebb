#include "src/petsc/partition.h"

#include <stdio.h>
#include <string.h>

advfe_status afe_partition_agree(void *context, advfe_status status) {
    static const char opening[] = "on rank ";
    const afe_partition *partition = context;
    int first = status == ADVFE_OK ? partition->rank_count : partition->rank;
    (void)MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, partition->communicator);
    if (first == partition->rank_count) {
        return ADVFE_OK;
    }
    struct {
        advfe_status status;
        char message[AFE_MESSAGE_SIZE];
    } failure = {.status = status};
    (void)snprintf(failure.message, sizeof failure.message, "%s", advfe_last_error());
    (void)MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first, partition->communicator);
    if (strncmp(failure.message, opening, strlen(opening)) == 0) {
        return AFE_FAIL(failure.status, "%s", failure.message);
    }
    return AFE_FAIL(failure.status, "%s%d: %s", opening, first, failure.message);
}

void afe_partition_reduce(void *context, afe_reduction how, int count, double *values) {
    const afe_partition *partition = context;
    /* MPI's maximum may drop a NaN, and on some ranks only. */
    for (int k = 0; k < count && how == AFE_MAXIMUM; k++) {
        values[k] = isnan(values[k]) ? INFINITY : values[k];
    }
    (void)MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, how == AFE_SUM ? MPI_SUM : MPI_MAX,
                        partition->communicator);
}

static PetscErrorCode add_to_owners(const afe_partition *partition, double *x) {
    PetscCall(PetscSFReduceBegin(partition->ghosts, MPIU_SCALAR, x, x, MPIU_SUM));
    return PetscSFReduceEnd(partition->ghosts, MPIU_SCALAR, x, x, MPIU_SUM);
}

static PetscErrorCode copy_to_ghosts(const afe_partition *partition, double *x) {
    PetscCall(PetscSFBcastBegin(partition->ghosts, MPIU_SCALAR, x, x, MPI_REPLACE));
    return PetscSFBcastEnd(partition->ghosts, MPIU_SCALAR, x, x, MPI_REPLACE);
}

/* Only neighbours talk. The constructor has used the buffers once, so nothing is left to fail that
 * would be worth a reduction in every step. */
advfe_status afe_partition_share(void *context, bool add, double *x) {
    if (add) {
        AFE_TRY(AFE_PETSC(add_to_owners(context, x)));
    }
    return AFE_PETSC(copy_to_ghosts(context, x));
}

static PetscErrorCode raise_owners(const afe_partition *partition, double *x) {
    PetscCall(PetscSFReduceBegin(partition->ghosts, MPIU_SCALAR, x, x, MPIU_MAX));
    return PetscSFReduceEnd(partition->ghosts, MPIU_SCALAR, x, x, MPIU_MAX);
}

advfe_status afe_partition_share_largest(void *context, double *x) {
    AFE_TRY(AFE_PETSC(raise_owners(context, x)));
    return AFE_PETSC(copy_to_ghosts(context, x));
}

PetscErrorCode afe_partition_collect(afe_partition *partition, afe_rows load, Vec totals) {
    double *owned = NULL;
    PetscCall(VecGetArrayWrite(totals, &owned));
    for (int part = 0; part < load.parts; part++) {
        for (int64_t row = 0; row < partition->space->size; row++) {
            partition->spare[row] = load.at[part][row * load.step];
        }
        PetscCall(add_to_owners(partition, partition->spare));
        for (int64_t k = 0; k < partition->owned_count; k++) {
            owned[k * load.parts + part] = partition->spare[partition->owned[k]];
        }
    }
    return VecRestoreArrayWrite(totals, &owned);
}

PetscErrorCode afe_partition_spread(afe_partition *partition, Vec owned, afe_rows value) {
    const double *values = NULL;
    PetscCall(VecGetArrayRead(owned, &values));
    for (int part = 0; part < value.parts; part++) {
        for (int64_t k = 0; k < partition->owned_count; k++) {
            partition->spare[partition->owned[k]] = values[k * value.parts + part];
        }
        PetscCall(copy_to_ghosts(partition, partition->spare));
        for (int64_t row = 0; row < partition->space->size; row++) {
            value.at[part][row * value.step] = partition->spare[row];
        }
    }
    return VecRestoreArrayRead(owned, &values);
}

/* After PetscFinalize, its objects can only be left alone. */
void afe_partition_destroy(void *context) {
    afe_partition *partition = context;
    if (afe_petsc_is_running()) {
        (void)AFE_PETSC(MatDestroy(&partition->seam));
        (void)AFE_PETSC(PetscSFDestroy(&partition->ghosts));
        (void)MPI_Comm_free(&partition->communicator);
    }
    afe_free(partition->shared);
    afe_free(partition->owned);
    afe_free(partition->index);
    afe_free(partition->spare);
    afe_free(partition);
}

/* An entry is owned by the lowest rank that has it. That need not be the owner of its row: a rank
 * can have both ends of an edge without the edge. */
#include "src/petsc/entries.h"

#include "src/petsc/meeting.h"

#include <string.h>

/* This rank's entries whose row and column are both shared. */
typedef struct afe_shared_entries {
    PetscInt count;
    int64_t *places; /* in a matrix */
    PetscInt ghost_count;
    PetscInt *ghosts; /* those of them that another rank owns */
    PetscSFNode *owners;
    PetscSF routes; /* from each ghost to its owner */
    double *values; /* workspace */
} afe_shared_entries;

/* What a rank says of one of them. It returns with the owner's rank and number for it. */
typedef struct {
    int64_t row, column; /* among the rows of all ranks */
    int64_t rank, number;
} claim;

static advfe_status choose_owner(int64_t count, void *const *group) {
    claim owner = *(const claim *)group[0];
    for (int64_t k = 1; k < count; k++) {
        const claim *one = group[k];
        owner = one->rank < owner.rank ? *one : owner;
    }
    for (int64_t k = 0; k < count; k++) {
        *(claim *)group[k] = owner;
    }
    return ADVFE_OK;
}

/* There are no more shared entries than this. */
static int64_t count_in_shared_rows(const afe_partition *partition) {
    const afe_csr *graph = &partition->space->layout.graph;
    int64_t count = 0;
    for (int32_t row = 0; row < graph->size; row++) {
        count += partition->shared[row] ? graph->start[row + 1] - graph->start[row] : 0;
    }
    return count;
}

static void make_claims(const afe_partition *partition, afe_shared_entries *entries,
                        claim *claims) {
    const afe_layout *layout = &partition->space->layout;
    const afe_csr *graph = &layout->graph;
    for (int32_t row = 0; row < graph->size; row++) {
        for (int64_t entry = graph->start[row]; entry < graph->start[row + 1]; entry++) {
            const int32_t column = graph->column[entry];
            if (partition->shared[row] && partition->shared[column]) {
                const PetscInt number = entries->count++;
                entries->places[number] = afe_layout_entry(layout, row, entry);
                claims[number] = (claim){partition->index[row], partition->index[column],
                                         partition->rank, number};
            }
        }
    }
}

static PetscErrorCode link_ghosts(const afe_partition *partition, afe_shared_entries *entries,
                                  const claim *claims) {
    for (PetscInt number = 0; number < entries->count; number++) {
        const claim owner = claims[number];
        if (owner.rank != partition->rank) {
            entries->ghosts[entries->ghost_count] = number;
            entries->owners[entries->ghost_count++] =
                (PetscSFNode){(PetscInt)owner.rank, (PetscInt)owner.number};
        }
    }
    PetscCall(PetscSFCreate(partition->communicator, &entries->routes));
    PetscCall(PetscSFSetGraph(entries->routes, entries->count, entries->ghost_count,
                              entries->ghosts, PETSC_COPY_VALUES, entries->owners,
                              PETSC_COPY_VALUES));
    return PetscSFSetUp(entries->routes);
}

static advfe_status find_owners(afe_partition *partition, afe_shared_entries *entries,
                                claim *claims) {
    make_claims(partition, entries, claims);
    AFE_TRY(afe_meet(partition,
                     (afe_meeting){claims, entries->count, sizeof *claims, 2, choose_owner}));
    return AFE_PETSC_ALL(partition, link_ghosts(partition, entries, claims));
}

static advfe_status find_shared_entries(afe_partition *partition) {
    const int64_t most = count_in_shared_rows(partition);
    AFE_TRY(afe_together(partition, most <= PETSC_MAX_INT
                                        ? ADVFE_OK
                                        : AFE_FAIL(ADVFE_ERROR_LIMIT,
                                                   "the rows shared with other ranks have %lld "
                                                   "entries, more than PETSc can index; use more "
                                                   "ranks",
                                                   (long long)most)));
    afe_shared_entries *entries = NULL;
    claim *claims = NULL;
    advfe_status status = afe_all_allocated(
        partition, AFE_NEW(entries, 1) && AFE_NEW(entries->places, most) &&
                       AFE_NEW(entries->ghosts, most) && AFE_NEW(entries->owners, most) &&
                       AFE_NEW(entries->values, most) && AFE_NEW(claims, most));
    if (status == ADVFE_OK) {
        status = find_owners(partition, entries, claims);
    }
    afe_free(claims);
    if (status != ADVFE_OK) {
        afe_shared_entries_free(entries);
        return status;
    }
    partition->entries = entries;
    return ADVFE_OK;
}

static PetscErrorCode move_to_owners(const afe_shared_entries *entries, double *matrix) {
    double *values = entries->values;
    for (PetscInt number = 0; number < entries->count; number++) {
        values[number] = matrix[entries->places[number]];
    }
    PetscCall(PetscSFReduceBegin(entries->routes, MPIU_SCALAR, values, values, MPIU_SUM));
    PetscCall(PetscSFReduceEnd(entries->routes, MPIU_SCALAR, values, values, MPIU_SUM));
    for (PetscInt k = 0; k < entries->ghost_count; k++) {
        values[entries->ghosts[k]] = 0;
    }
    for (PetscInt number = 0; number < entries->count; number++) {
        matrix[entries->places[number]] = values[number];
    }
    return 0;
}

advfe_status afe_petsc_gather_entries(void *context, const double *part, double **room,
                                      const double **whole) {
    afe_partition *partition = context;
    const int64_t count = partition->space->layout.value_count;
    if (!partition->entries) {
        AFE_TRY(find_shared_entries(partition));
    }
    AFE_TRY(afe_all_allocated(partition, AFE_ENSURE(*room, count)));
    *whole = memcpy(*room, part, (size_t)count * sizeof *part);
    return AFE_PETSC_ALL(partition, move_to_owners(partition->entries, *room));
}

void afe_shared_entries_free(afe_shared_entries *entries) {
    if (!entries) {
        return;
    }
    if (afe_petsc_is_running()) {
        (void)AFE_PETSC(PetscSFDestroy(&entries->routes));
    }
    afe_free(entries->places);
    afe_free(entries->ghosts);
    afe_free(entries->owners);
    afe_free(entries->values);
    afe_free(entries);
}

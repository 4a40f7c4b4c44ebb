#include "src/petsc/meeting.h"

#include "src/mesh/facet.h"

#include <string.h>

/* Each rank has one root, to which all the records that it will judge point. */
typedef struct {
    afe_meeting meeting;
    PetscSFNode *homes;
    PetscSF routes;
    MPI_Datatype type;
    PetscInt guest_count;
    char *guests;
    int64_t *table;  /* 0, or 1 + the last guest with a key */
    int64_t *before; /* the same for the guest before each */
    void **group;
} venue;

static uint64_t hash_of(const afe_meeting *meeting, const void *record, uint64_t seed) {
    uint64_t hash = seed;
    for (int k = 0; k < meeting->key_length; k++) {
        hash = afe_hash(afe_hash(hash, (uint64_t)((const int64_t *)record)[k]), 0);
    }
    return hash;
}

static PetscErrorCode invite(const afe_partition *partition, venue *place) {
    const afe_meeting *meeting = &place->meeting;
    for (int64_t k = 0; k < meeting->count; k++) {
        const uint64_t hash =
            hash_of(meeting, (char *)meeting->records + (size_t)k * meeting->size, 1);
        place->homes[k].rank = (PetscInt)(hash % (uint64_t)partition->rank_count);
    }
    const PetscInt *degree = NULL;
    PetscCallMPI(
        MPI_Type_contiguous((int)(meeting->size / sizeof(PetscInt)), MPIU_INT, &place->type));
    PetscCallMPI(MPI_Type_commit(&place->type));
    PetscCall(PetscSFCreate(partition->communicator, &place->routes));
    PetscCall(PetscSFSetGraph(place->routes, 1, (PetscInt)meeting->count, NULL, PETSC_USE_POINTER,
                              place->homes, PETSC_USE_POINTER));
    PetscCall(PetscSFSetRankOrder(place->routes, PETSC_FALSE));
    PetscCall(PetscSFComputeDegreeBegin(place->routes, &degree));
    PetscCall(PetscSFComputeDegreeEnd(place->routes, &degree));
    place->guest_count = degree[0];
    return 0;
}

static PetscErrorCode arrive(venue *place) {
    PetscCall(
        PetscSFGatherBegin(place->routes, place->type, place->meeting.records, place->guests));
    return PetscSFGatherEnd(place->routes, place->type, place->meeting.records, place->guests);
}

static PetscErrorCode depart(venue *place) {
    PetscCall(
        PetscSFScatterBegin(place->routes, place->type, place->guests, place->meeting.records));
    return PetscSFScatterEnd(place->routes, place->type, place->guests, place->meeting.records);
}

static void *guest(const venue *place, int64_t link) {
    return place->guests + (size_t)(link - 1) * place->meeting.size;
}

static advfe_status judge_groups(const venue *place) {
    const afe_meeting *meeting = &place->meeting;
    const size_t key_size = (size_t)meeting->key_length * sizeof(int64_t);
    const int64_t size = afe_table_size(place->guest_count);
    for (int64_t link = 1; link <= place->guest_count; link++) {
        const void *record = guest(place, link);
        int64_t slot = (int64_t)(hash_of(meeting, record, 0x5DEECE66D) & (uint64_t)(size - 1));
        while (place->table[slot] &&
               memcmp(guest(place, place->table[slot]), record, key_size) != 0) {
            slot = (slot + 1) & (size - 1);
        }
        place->before[link - 1] = place->table[slot];
        place->table[slot] = link;
    }
    for (int64_t slot = 0; slot < size; slot++) {
        int64_t count = 0;
        for (int64_t link = place->table[slot]; link; link = place->before[link - 1]) {
            place->group[count++] = guest(place, link);
        }
        if (count > 0) {
            AFE_TRY(meeting->judge(count, place->group));
        }
    }
    return ADVFE_OK;
}

static advfe_status hold(afe_partition *partition, venue *place) {
    AFE_TRY(afe_all_allocated(partition, AFE_NEW(place->homes, place->meeting.count)));
    AFE_TRY(AFE_PETSC_ALL(partition, invite(partition, place)));
    const int64_t count = place->guest_count;
    AFE_TRY(afe_all_allocated(partition,
                              AFE_NEW(place->guests, count * (int64_t)place->meeting.size) &&
                                  AFE_NEW(place->table, afe_table_size(count)) &&
                                  AFE_NEW(place->before, count) && AFE_NEW(place->group, count)));
    AFE_TRY(AFE_PETSC_ALL(partition, arrive(place)));
    AFE_TRY(afe_together(partition, judge_groups(place)));
    return AFE_PETSC_ALL(partition, depart(place));
}

advfe_status afe_meet(afe_partition *partition, afe_meeting meeting) {
    venue place = {.meeting = meeting, .type = MPI_DATATYPE_NULL};
    const advfe_status status = hold(partition, &place);
    (void)AFE_PETSC(PetscSFDestroy(&place.routes));
    if (place.type != MPI_DATATYPE_NULL) {
        (void)MPI_Type_free(&place.type);
    }
    afe_free(place.homes);
    afe_free(place.guests);
    afe_free(place.table);
    afe_free(place.before);
    afe_free(place.group);
    return status;
}

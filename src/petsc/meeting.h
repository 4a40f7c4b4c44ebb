/* A rendezvous. Records with one key travel to the rank that its hash names, are judged there
 * together, and return. So ranks learn what they have in common, and each sees only its share. */
#ifndef AFE_PETSC_MEETING_H
#define AFE_PETSC_MEETING_H

#include "src/petsc/partition.h"

typedef struct {
    void *records; /* each begins with its key; no byte is left unset */
    int64_t count;
    size_t size;    /* of a record; a multiple of 8 */
    int key_length; /* in numbers of type int64_t */
    /* Gets the records with one key, in no particular order, and may write its verdict in them. */
    advfe_status (*judge)(int64_t count, void *const *group);
} afe_meeting;

advfe_status afe_meet(afe_partition *partition, afe_meeting meeting);

#endif

/* Matrix entries that several ranks have a part of. */
#ifndef AFE_PETSC_ENTRIES_H
#define AFE_PETSC_ENTRIES_H

#include "src/petsc/partition.h"

/* The gather_entries of the backend. */
advfe_status afe_petsc_gather_entries(void *context, const double *part, double **room,
                                      const double **whole);

void afe_shared_entries_free(struct afe_shared_entries *entries);

#endif

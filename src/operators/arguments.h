/* Checks of the caller's arguments. Those that take the ranks refuse on all of them. */
#ifndef AFE_ARGUMENTS_H
#define AFE_ARGUMENTS_H

#include "src/operators/ranks.h"

/* Refuses an argument that is NULL. */
#define AFE_REQUIRE_ALL(ranks, pointer)                                                            \
    AFE_TRY(afe_agree(ranks, (pointer) ? ADVFE_OK                                                  \
                                       : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", #pointer)))

/* Refuses an array for results at the nodes that is NULL, unless the rank has none. */
advfe_status afe_check_output(const afe_ranks *ranks, const afe_space *space, const char *name,
                              const double *nodal);

/* Refuses a number that differs between the ranks. */
advfe_status afe_check_same(const afe_ranks *ranks, const char *name, double value);

/* Refuses a value that is not one of the `count` of its enum. */
advfe_status afe_check_enum(const char *name, int value, int count);

/* Both of the last two. */
advfe_status afe_check_same_enum(const afe_ranks *ranks, const char *name, int value, int count);

/* Refuses a label that no rank's mesh has, and that is not ADVFE_ALL_LABELS. */
advfe_status afe_check_label(const afe_ranks *ranks, const afe_space *space, int label);

/* Refuses an array of cell_count × width values that is NULL or not finite. */
advfe_status afe_check_cell_values(const afe_space *space, const char *name, int width,
                                   const double *values);

#endif

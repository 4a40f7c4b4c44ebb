/* From the caller's arrays of coefficients to checked copies in the space's order. */
#ifndef AFE_COEFFICIENTS_H
#define AFE_COEFFICIENTS_H

#include "src/operators/domain.h"

typedef enum {
    AFE_NON_NEGATIVE, /* a number for each place */
    AFE_TENSORS,      /* symmetric and positive semi-definite */
    AFE_VECTORS,      /* any finite ones */
    AFE_RATES         /* any finite number for each node; the copy has this rank's part, by row */
} afe_value_kind;

typedef struct {
    const char *name; /* for messages */
    afe_value_kind kind;
    bool by_cell;
    const double *values;
} afe_given;

/* The caller frees the copy, whatever this returns. */
advfe_status afe_copy_given(const afe_domain *domain, afe_given given, const double **copy);

#endif

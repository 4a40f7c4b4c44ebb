/* The null space of a Laplacian: the constants on each connected piece whose rows sum to zero. */
#ifndef AFE_NULL_SPACE_H
#define AFE_NULL_SPACE_H

#include "lib/sparse/layout.h"

#include <math.h>

/* Consecutive rows of one piece. Sums run over these, so their rounding is the same for any team.
 */
typedef struct {
    int32_t begin, end;
    int32_t piece;
    double sum; /* workspace */
} afe_stretch;

typedef struct {
    int32_t size, piece_count, stretch_count;
    afe_stretch *stretches;
    double *weight; /* of each piece: 1 over its number of rows if it is singular, and else 0 */
    double *mean;   /* workspace, for each piece */
} afe_null_space;

/* Whether a row's sum is no more than the rounding of its assembly. `norm` is Σ |entry|. */
static inline bool afe_sums_to_zero(double sum, double norm) {
    return islessequal(fabs(sum), 0x1p-46 * norm);
}

/* An entry of zero connects nothing. Whatever this returns, the caller releases the space. */
advfe_status afe_null_space_create(const afe_layout *layout, const double *values,
                                   afe_null_space *space);
void afe_null_space_release(afe_null_space *space);

/* out = x + factor × y, less its mean on each singular piece. Returns ‖out‖². `out` may be x, and y
 * is not read if the factor is 0. */
double afe_null_space_remove(const afe_null_space *space, double *out, const double *x,
                             double factor, const double *y);

#endif

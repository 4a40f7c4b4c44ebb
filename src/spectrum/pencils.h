/* The eigenvalue problems behind ‖A‖ and ‖Q‖. */
#ifndef AFE_PENCILS_H
#define AFE_PENCILS_H

#include "src/algebra/algebra.h"

enum { AFE_WORKBENCH_VECTORS = AFE_PENCIL_WORK + 1 };

/* An algebra of one field, with so many vectors to work in. */
typedef struct {
    afe_algebra *algebra;
    double *work;
} afe_workbench;

/* y = first B⁻¹ second × x, a load. It uses the last of the vectors. */
advfe_status afe_sandwich(const afe_workbench *bench, afe_sum first, afe_sum second,
                          const double *x, double *y);

/* ‖A‖² is the largest eigenvalue of (KᵀB⁻¹K, B), and ‖Q‖ that of (G, B). */
afe_pencil afe_pencil_for(afe_workbench *bench, afe_norm_name name);

/* The power of the norm that is the pencil's eigenvalue. */
int afe_pencil_power(afe_norm_name name);

#endif

/* Eigenvalues of the operators, for a stepper's stable step. The public handle does that work. */
#ifndef AFE_SPECTRUM_H
#define AFE_SPECTRUM_H

#include "src/algebra/algebra.h"

#include <advfe/spectrum.h>

/* The spectrum's own algebra, so that it can be told a flow to follow, and a solver. */
afe_algebra *afe_spectrum_algebra(advfe_spectrum *spectrum);

/* ‖A‖ or ‖Q‖, raised so little that a step from it is at most 1e-4 short. Without ARPACK. */
advfe_status afe_spectrum_ceiling(advfe_spectrum *spectrum, afe_norm_name name, double *norm);

typedef struct {
    double norm;
    int64_t products; /* with A or Q, that it took */
} afe_probe;

/* An estimate of ‖A‖ or ‖Q‖ that exceeds the threshold exactly if the norm does. Without ARPACK. */
advfe_status afe_spectrum_probe(advfe_spectrum *spectrum, afe_norm_name name, double threshold,
                                afe_probe *probe);

/* τ* for the regulariser in a sum: G, or a matrix of the caller's. It is not kept. */
advfe_status afe_spectrum_exact_step(advfe_spectrum *spectrum, afe_sum regularizer, double *step);

#endif

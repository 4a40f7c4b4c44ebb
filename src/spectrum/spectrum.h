/* Eigenvalues of the operators, for the public spectrum and for a stepper's limits. */
#ifndef AFE_SPECTRUM_H
#define AFE_SPECTRUM_H

#include "src/operators/algebra.h"

#include <advfe/spectrum.h>

typedef enum {
    AFE_EIGEN_NORM_A,
    AFE_EIGEN_NORM_Q,
    AFE_EIGEN_ETA,
    AFE_EIGEN_TAU0,
    AFE_EIGEN_EXACT_LIMIT, /* τ*, with the algebra's custom matrix in place of G if it has one */
    AFE_EIGEN_KINDS
} afe_eigen_kind;

struct advfe_spectrum {
    afe_algebra algebra;
    double *work; /* AFE_SPECTRUM_WORK vectors */
    uint64_t revision[AFE_EIGEN_KINDS];
    double value[AFE_EIGEN_KINDS];
};

enum { AFE_SPECTRUM_WORK = AFE_PENCIL_WORK + 1 };

/* Neither allocates nor takes a reference. */
void afe_spectrum_init(advfe_spectrum *spectrum, advfe_operators *operators, advfe_mass mass);
void afe_spectrum_release(advfe_spectrum *spectrum);

/* Forgets the values, and turns to a flow, which may be the same. */
void afe_spectrum_reset(advfe_spectrum *spectrum, afe_flow *flow);

/* Computes a value, unless it is known for this revision of the flow. It may call ARPACK. */
advfe_status afe_spectrum_value(advfe_spectrum *spectrum, afe_eigen_kind kind, double *value);

/* A lower bound on ‖A‖ or ‖Q‖ that exceeds the threshold if the norm does. Without ARPACK. */
advfe_status afe_spectrum_probe(advfe_spectrum *spectrum, afe_eigen_kind kind, double threshold,
                                double *norm);

/* y = first B⁻¹ second × x, a load. */
advfe_status afe_spectrum_sandwich(advfe_spectrum *spectrum, afe_sum first, afe_sum second,
                                   const double *x, double *y);

/* η, τ0 or τ*, in margin.c. */
advfe_status afe_spectrum_margin(advfe_spectrum *spectrum, afe_eigen_kind kind, double *value);

#endif

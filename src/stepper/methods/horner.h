/* A polynomial in w = −τA, applied to z by Horner's rule. */
#ifndef AFE_HORNER_H
#define AFE_HORNER_H

#include "src/stepper/methods/method.h"

typedef struct {
    afe_formula formula;
    /* If it has a weight, the degree is 2, and −τ²B⁻¹ times this stands for w². */
    afe_sum regularizer;
} afe_polynomial;

/* One step. Without a load or a mean it uses only the first two work vectors. */
advfe_status afe_horner_step(afe_run *run, const afe_polynomial *polynomial, afe_step step);

/* A method's `leap`: steps of a short polynomial run through the matrix together. */
advfe_status afe_horner_leap(afe_run *run, const afe_polynomial *polynomial, afe_step step,
                             int64_t most, int64_t *taken);

#endif

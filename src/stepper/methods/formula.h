/* One step of a linear scheme, as a function of w = −τA. */
#ifndef AFE_FORMULA_H
#define AFE_FORMULA_H

#include <complex.h>

/* 1 + w Re[weight / (1 − root × w)]: one solve with B + root × τK. */
typedef struct {
    double complex root, weight;
} afe_stage;

enum { AFE_MOST_DEGREE = 28, AFE_MOST_STAGES = 2 };

/* A scheme fills in the part that its method reads. */
typedef struct {
    int degree;
    double coefficients[AFE_MOST_DEGREE + 1]; /* of Σ coefficients[k] wᵏ */

    int stage_count;
    afe_stage stages[AFE_MOST_STAGES]; /* the step is their product */
    double mass_correction;            /* they solve with B + this × τ²G in place of B */

    double growth; /* the logarithm of the growth that a stable step may have */
} afe_formula;

/* Taylor's polynomial of exp(w). */
afe_formula afe_taylor(int degree);

/* The logarithms of the polynomial and of the product of the stages, accurate near w = 0. */
long double complex afe_polynomial_logarithm(const afe_formula *formula, long double complex w);
long double complex afe_stages_logarithm(const afe_formula *formula, long double complex w);

#endif

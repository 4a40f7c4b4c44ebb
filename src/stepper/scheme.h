/* A scheme is a row of constants and formulas. It holds no loop over nodes. */
#ifndef AFE_SCHEME_H
#define AFE_SCHEME_H

#include "lib/scalar.h"

#include <advfe/stepper.h>
#include <complex.h>
#include <math.h>
#include <stdbool.h>

/* One step is a function of w = −τA. */
typedef enum {
    AFE_POLYNOMIAL, /* Σ coefficients[k] wᵏ */
    AFE_RATIONAL,   /* the product of the stages */
    AFE_EXPONENTIAL,
    AFE_LIMITED /* flux correction, which is not linear */
} afe_formula_kind;

/* 1 + w Re[weight / (1 − root × w)]: one solve with B + root × τK. */
typedef struct {
    double complex root, weight;
} afe_stage;

enum { AFE_MOST_DEGREE = 28 };

typedef struct {
    afe_formula_kind kind;
    int count; /* the degree, or the number of stages */
    double coefficients[AFE_MOST_DEGREE + 1];
    afe_stage stages[2];
    double mass_correction; /* the stages solve with B + this × τ²G in place of B */
    double growth;          /* the logarithm of the growth that a stable step may have */
} afe_formula;

/* What decides the stable step. */
typedef enum {
    AFE_BY_NOTHING, /* `limit`, if there is one, needs no norm */
    AFE_BY_NORM_A,
    AFE_BY_NORM_Q,
    AFE_BY_MARGIN, /* the exact limit of the regulariser */
    AFE_BY_UPWIND
} afe_limit_kind;

/* What stands for w² in a polynomial: −τ²Q, or −τ² times the caller's D. */
typedef enum { AFE_NO_REGULARIZER, AFE_REGULARIZER_Q, AFE_REGULARIZER_CUSTOM } afe_regularizer_kind;

typedef struct {
    const char *range; /* in words; NULL if the scheme has no parameter */
    advfe_option option;
    double initial, least, most;
} afe_parameter;

typedef struct {
    const char *name;
    int order;
    bool conservative, reversible;
    afe_parameter parameter;
    afe_regularizer_kind regularizer;
    afe_formula (*formula)(double step, double parameter);
    afe_limit_kind limited_by;
    double (*limit)(double norm, double parameter); /* for a skew K; 0 if no step is stable */
} afe_scheme;

extern const afe_scheme afe_euler, afe_rk2, afe_nonstandard, afe_regularized, afe_regularized2,
    afe_regularized_custom, afe_lax_wendroff, afe_theta, afe_crank_nicolson, afe_pade4,
    afe_implicit_lax_wendroff, afe_pade6, afe_pade8, afe_rk4, afe_exponential, afe_fct;

/* NULL for a value that is no scheme. */
const afe_scheme *afe_scheme_of(advfe_scheme scheme);

/* Taylor's polynomial of exp(w). */
afe_formula afe_taylor(int degree);

/* The logarithm of a polynomial, rational or exponential formula, accurate near w = 0. */
long double complex afe_formula_logarithm(const afe_formula *formula, long double complex w);

/* Whether a scheme holds only for a skew K. */
static inline bool afe_scheme_needs_skew(const afe_scheme *scheme) {
    return scheme->limited_by == AFE_BY_MARGIN || scheme->limited_by == AFE_BY_NORM_Q;
}

#endif

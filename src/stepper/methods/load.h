/* The load of a step, as a polynomial in time.
 *
 * Such a load makes, with z, a larger linear system without a load. A method applies its formula to
 * that, so it keeps its order, and a steady state stays one. */
#ifndef AFE_LOAD_H
#define AFE_LOAD_H

#include "src/algebra/algebra.h"

enum { AFE_MOST_POINTS = 4 };

/* At the share σ of the step, the load is Σ_j σʲ/j! Σ_k taylor[j][k] × vector k. */
typedef struct {
    int points; /* 0 if there is no load */
    double taylor[AFE_MOST_POINTS][AFE_MOST_POINTS];
    double *vectors; /* the load at each Gauss point */
} afe_load;

/* Gauss's rule on 0 … 1. */
double afe_gauss_point(int points, int k);
double afe_gauss_weight(int points, int k);

/* Makes the load the polynomial through so many Gauss points. */
void afe_load_interpolate(afe_load *load, int points);

/* sum = keep × sum + scale × Σ weights[k] × vector k. */
void afe_load_add(const afe_algebra *algebra, const afe_load *load, double scale,
                  const double *weights, double keep, double *sum);

#endif

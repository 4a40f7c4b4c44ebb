/* Chebyshev series of a function of a matrix whose spectrum is imaginary. */
#ifndef AFE_SERIES_H
#define AFE_SERIES_H

#include "lib/kernels/kernels.h"

#include <complex.h>

enum { AFE_MOST_SERIES_TERMS = 6144 };

/* f(it), for −1 ≤ t ≤ 1, of a function with f(−it) the conjugate of f(it). */
typedef long double complex (*afe_symbol)(long double t, const void *context);

/* Clenshaw's recurrence for f(S) b, with the spectrum of S in i[−1, 1]. From x = first × b, the
 * terms leave f(S) b as the newest vector. */
typedef struct {
    double first;
    int64_t count; /* 0 if more than the most terms would be needed */
    afe_term *terms;
    long double complex *samples; /* workspace */
} afe_series;

/* Makes room for the longest series, unless it is there. */
advfe_status afe_series_reserve(afe_series *series);

/* `estimate` is a guess at the number of terms. */
void afe_series_expand(afe_series *series, afe_symbol symbol, const void *context, double estimate,
                       double tolerance);

void afe_series_release(afe_series *series);

#endif

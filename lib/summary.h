/* Several measures of a vector from one pass. No result depends on the number of threads. */
#ifndef AFE_SUMMARY_H
#define AFE_SUMMARY_H

#include <stdint.h>

/* The sums are weighted, and of d = (x − centre) × scale. They are NaN if x has one. */
typedef struct {
    double lowest, highest; /* of x; infinite for an empty vector */
    double absolute;        /* Σ |x| × scale */
    double sum, square;     /* Σ d and Σ d² */
} afe_summary;

afe_summary afe_summarize(int64_t size, const double *weight, const double *x, double centre,
                          double scale);

#endif

/* Plain arrays of doubles. NaN in an array gives NaN in any measure of it. */
#ifndef TESTS_ARRAYS_H
#define TESTS_ARRAYS_H

#include "tests/support/owned.h"

/* No entry is farther from the expected one than tolerance × the largest expected magnitude. */
#define assert_arrays_near(actual, expected, count, tolerance)                                     \
    check_near(largest_difference((actual), (expected), (count)), 0,                               \
               (tolerance)*largest_magnitude((expected), (count)), __FILE__, __LINE__)

#define assert_same_bits(actual, expected, count)                                                  \
    check_same_bits((actual), (expected), (count), __FILE__, __LINE__)

void check_same_bits(const double *actual, const double *expected, int64_t count, const char *file,
                     int line);

double smallest(const double *values, int64_t count);
double largest(const double *values, int64_t count);
double largest_magnitude(const double *values, int64_t count);
double largest_difference(const double *x, const double *y, int64_t count);
double dot(const double *x, const double *y, int64_t count);

/* New arrays; owned. */
double *filled(double value, int64_t count);
double *scaled(double factor, const double *x, int64_t count);
double *combined(double a, const double *x, double b, const double *y, int64_t count);

#endif

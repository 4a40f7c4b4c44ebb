#include "tests/support/arrays.h"

#include <math.h>
#include <string.h>

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

void check_same_bits(const double *actual, const double *expected, int64_t count, const char *file,
                     int line) {
    for (int64_t i = 0; i < count; i++) {
        if (bits_of(actual[i]) != bits_of(expected[i])) {
            print_error("entry %lld is %.17g, not %.17g\n", (long long)i, actual[i], expected[i]);
            fail_case(file, line);
        }
    }
}

/* Unlike fmax, it keeps a NaN. */
static double larger(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

static double largest_times(double sign, const double *values, int64_t count) {
    double result = -INFINITY;
    for (int64_t i = 0; i < count; i++) {
        result = larger(result, sign * values[i]);
    }
    return result;
}

double smallest(const double *values, int64_t count) {
    return -largest_times(-1, values, count);
}

double largest(const double *values, int64_t count) {
    return largest_times(1, values, count);
}

double largest_magnitude(const double *values, int64_t count) {
    return larger(largest(values, count), -smallest(values, count));
}

double largest_difference(const double *x, const double *y, int64_t count) {
    double result = 0;
    for (int64_t i = 0; i < count; i++) {
        result = larger(result, fabs(x[i] - y[i]));
    }
    return result;
}

double dot(const double *x, const double *y, int64_t count) {
    long double sum = 0;
    for (int64_t i = 0; i < count; i++) {
        sum += (long double)x[i] * y[i];
    }
    return (double)sum;
}

double *filled(double value, int64_t count) {
    double *values = zeros(count);
    for (int64_t i = 0; i < count; i++) {
        values[i] = value;
    }
    return values;
}

double *scaled(double factor, const double *x, int64_t count) {
    return combined(factor, x, 0, x, count);
}

double *combined(double a, const double *x, double b, const double *y, int64_t count) {
    double *sum = zeros(count);
    for (int64_t i = 0; i < count; i++) {
        sum[i] = a * x[i] + b * y[i];
    }
    return sum;
}

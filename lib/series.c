#include "lib/series.h"

#include <float.h>

enum { MOST_SAMPLES = 16384 };

static const long double pi = 3.14159265358979323846264338327950288L;

/* The discrete Fourier transform, in place. It is our own because FFTW's planner is global, and
 * extended precision keeps the rounding of thousands of steps out of the coefficients. */
static void transform(long double complex *values, const long double complex *roots, int count) {
    for (int k = 1, reversed = 0; k < count; k++) {
        int bit = count / 2;
        for (; reversed & bit; bit /= 2) {
            reversed ^= bit;
        }
        reversed |= bit;
        if (k < reversed) {
            const long double complex held = values[k];
            values[k] = values[reversed];
            values[reversed] = held;
        }
    }
    for (int half = 1; half < count; half *= 2) {
        for (int first = 0; first < count; first += 2 * half) {
            for (int k = 0; k < half; k++) {
                const long double complex turned =
                    values[first + half + k] * roots[k * (count / (2 * half))];
                values[first + half + k] = values[first + k] - turned;
                values[first + k] += turned;
            }
        }
    }
}

/* Leaves in the samples the cosine coefficients of f(i cos θ), times count / 2. */
static void analyse(long double complex *samples, int count, afe_symbol symbol,
                    const void *context) {
    long double complex *roots = samples + count;
    for (int k = 0; k <= count / 4; k++) {
        const long double angle = 2 * pi * k / count;
        roots[k] = cosl(angle) + I * sinl(angle);
        roots[count / 2 - k] = -conjl(roots[k]);
        const long double complex value = symbol(creall(roots[k]), context);
        samples[count / 2 - k] = samples[count / 2 + k] = conjl(value);
        samples[k] = samples[(count - k) % count] = value;
    }
    transform(samples, roots, count);
}

/* The real coefficient of Uₖ = iᵏ Tₖ(S/i), which obeys U₊ = 2SU + U₋. */
static double coefficient(const long double complex *samples, int count, int k) {
    const long double part = k % 2 ? cimagl(samples[k]) : creall(samples[k]);
    return (double)((k % 4 < 2 ? part : -part) * (k == 0 ? 1 : 2) / count);
}

advfe_status afe_series_reserve(afe_series *series) {
    const bool made = AFE_ENSURE(series->terms, AFE_MOST_SERIES_TERMS) &&
                      AFE_ENSURE(series->samples, MOST_SAMPLES * 3 / 2 + 1);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_series_expand(afe_series *series, afe_symbol symbol, const void *context, double estimate,
                       double tolerance) {
    series->count = 0;
    const double negligible = fmax(tolerance / 32, 200 * (double)LDBL_EPSILON);
    for (int count = 32; count <= MOST_SAMPLES; count *= 2) {
        const int most = count * 3 / 8;
        if (most < estimate && count < MOST_SAMPLES) {
            continue;
        }
        analyse(series->samples, count, symbol, context);
        int degree = count / 2 - 1;
        while (degree > 1 && fabs(coefficient(series->samples, count, degree)) <= negligible) {
            degree--;
        }
        if (degree <= most) {
            series->first = coefficient(series->samples, count, degree);
            for (int k = degree - 1; k >= 0; k--) {
                series->terms[series->count++] =
                    (afe_term){.product = k == 0 ? 1 : 2,
                               .previous = k == degree - 1 ? 0 : 1,
                               .constant = coefficient(series->samples, count, k)};
            }
            break;
        }
    }
}

void afe_series_release(afe_series *series) {
    afe_free(series->terms);
    afe_free(series->samples);
    *series = (afe_series){0};
}

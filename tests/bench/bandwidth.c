/* Measures memory bandwidth with the triad a = b + s c, on arrays far larger than any cache. */
#include "options.h"
#include "program.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int length = 50000000;
    const program_option options[] = {{"length", "N", "doubles in each array", .count = &length}};
    parse_options(argc, argv, "Prints the memory bandwidth as JSON.", options, COUNT(options));

    double *a = allocate((size_t)length, sizeof *a);
    double *b = allocate((size_t)length, sizeof *b);
    double *c = allocate((size_t)length, sizeof *c);
#pragma omp parallel for schedule(static)
    for (int i = 0; i < length; i++) {
        a[i] = b[i] = c[i] = 1;
    }
    enum { PASSES = 10 };
    double best = INFINITY;
    for (int pass = 1; pass <= PASSES; pass++) {
        const double start = seconds();
#pragma omp parallel for schedule(static)
        for (int i = 0; i < length; i++) {
            a[i] = b[i] + pass * c[i];
        }
        best = fmin(best, seconds() - start);
    }
    if (a[length / 2] != 1 + PASSES) {
        fail("the triad gave %g", a[length / 2]);
    }
    /* Four streams cross the bus, since a line of a is read before it is written. */
    printf("{\"bytes_per_second\": %.6g}\n", 4.0 * sizeof *a * length / best);
    free(a);
    free(b);
    free(c);
    return 0;
}

/* The formulas of docs/range.md in plain loops, and fields to try them on. For meshes without
 * periodic nodes. Everything returned is owned: see owned.h. */
#ifndef TESTS_REPAIRS_H
#define TESTS_REPAIRS_H

#include "tests/support/problem.h"

typedef struct {
    double *z;
    double placed; /* of the first field */
    int passes;
} repaired;

/* Repairs the result z of a step from `before`. */
repaired reference_range(const problem *p, const double *before, const double *z, double lower,
                         double upper, double threshold);
repaired reference_fractions(const problem *p, const double *before, const double *z, int count,
                             double threshold);

/* At each node one of `count` fields is 1, and the others are 0. */
double *random_fractions(const problem *p, int count, generator *random);

/* Three such fields, in sectors that meet off the centre. */
double *three_sectors(const problem *p);

/* The sum of `count` fields at each node. */
double *sum_of_fields(const problem *p, const double *fields, int count);

#endif

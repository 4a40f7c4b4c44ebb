/* Random numbers that are the same on every machine, and leave rand() alone. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stdint.h>

/* Any number will do as a seed: `generator random = {7};`. */
typedef struct {
    uint64_t state;
} generator;

double random_between(generator *random, double low, double high);

/* 0 … count − 1. */
int32_t random_below(generator *random, int32_t count);

/* Values between −1 and 1; owned. */
double *random_values(generator *random, int64_t count);

/* 0 … count − 1 in a random order; owned. */
int32_t *random_permutation(generator *random, int32_t count);

#endif

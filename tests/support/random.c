#include "tests/support/random.h"

#include "tests/support/owned.h"

/* SplitMix64. */
static uint64_t next_bits(generator *random) {
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

double random_between(generator *random, double low, double high) {
    return low + (high - low) * 0x1p-53 * (double)(next_bits(random) >> 11);
}

int32_t random_below(generator *random, int32_t count) {
    return (int32_t)(next_bits(random) % (uint64_t)count);
}

double *random_values(generator *random, int64_t count) {
    double *values = zeros(count);
    for (int64_t i = 0; i < count; i++) {
        values[i] = random_between(random, -1, 1);
    }
    return values;
}

int32_t *random_permutation(generator *random, int32_t count) {
    int32_t *order = owned_memory(count, sizeof *order);
    for (int32_t i = 0; i < count; i++) {
        const int32_t other = random_below(random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}

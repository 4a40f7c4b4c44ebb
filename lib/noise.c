#include "lib/noise.h"

void afe_noise(int64_t size, uint64_t seed, double *out) {
    for (int64_t i = 0; i < size; i++) {
        uint64_t bits = ((uint64_t)i + 1) * 0x9e3779b97f4a7c15U + seed * 0xd1342543de82ef95U;
        for (int round = 0; round < 3; round++) {
            bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9U;
        }
        out[i] = (double)(bits >> 11) * 0x1p-52 - 1;
    }
}

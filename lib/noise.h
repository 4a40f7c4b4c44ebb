/* Noise that leaves the host's rand() alone. */
#ifndef AFE_NOISE_H
#define AFE_NOISE_H

#include <stdint.h>

/* Values in −1 … 1 that look random, and depend on the seed and the place alone. */
void afe_noise(int64_t size, uint64_t seed, double *out);

#endif

#ifndef BENCH_PEAK_H
#define BENCH_PEAK_H

/* The most memory that this process has held, in bytes; NaN if the system does not say. */
double peak_bytes(void);

#endif

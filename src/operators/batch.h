/* The integrals of several cells side by side, so that vector instructions compute them. */
#ifndef AFE_BATCH_H
#define AFE_BATCH_H

#include "src/operators/element.h"

enum { AFE_BATCH = 32 };

typedef struct {
    double measure[AFE_BATCH];
    double at[4][4][AFE_BATCH];
} afe_batch;

/* Of 1 to AFE_BATCH cells. The last one fills up the batch. Every kernel gives the same bits. */
void afe_batch_integrate(const afe_space *space, afe_integrand integrand, afe_range cells,
                         afe_batch *batch);

#endif

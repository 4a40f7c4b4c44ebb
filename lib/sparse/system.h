/* A linear system, real or complex, as a sum of matrices that share a layout. */
#ifndef AFE_SYSTEM_H
#define AFE_SYSTEM_H

#include "lib/sparse/layout.h"

enum { AFE_MOST_SUMMANDS = 8 };

typedef struct {
    const double *values;
    double weight[2]; /* real and imaginary */
    bool is_symmetric;
} afe_summand;

/* shift × diag(scale) + Σ weight × values. */
typedef struct {
    const afe_layout *layout;
    int parts;           /* 1 if real, 2 if complex */
    const double *scale; /* positive, and about the size of each row; also the weight of the norm */
    double shift[2];
    int count;
    afe_summand summands[AFE_MOST_SUMMANDS];
} afe_sparse_system;

#endif

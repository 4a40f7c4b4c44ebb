/* B± = ∮ max(±v·ν, 0) χi χj over the open boundary, as a list of entries. */
#ifndef AFE_OPENINGS_H
#define AFE_OPENINGS_H

#include "src/operators/flow.h"

/* This rank's part. It is valid until the flow changes. */
advfe_status afe_flow_openings(afe_flow *flow, const afe_openings **openings);

/* Adds out × B⁺ + in × B⁻ to a matrix. */
void afe_openings_add(const afe_openings *openings, double out, double in, double *values);

/* What comes in with the values g, in unit time and on this rank. */
typedef struct {
    double amount, absolute; /* 1ᵀB⁻g and 1ᵀB⁻|g| */
    double lowest, highest;  /* of g, where it comes in; infinite if that is nowhere */
} afe_inflow;

/* load += weight × B⁻g, for one field. The result does not carry the weight. */
afe_inflow afe_openings_load(const afe_openings *openings, double weight, const double *g,
                             double *load);

/* 1ᵀB⁺z, for one field. */
double afe_openings_outflow(const afe_openings *openings, const double *z);

#endif

/* A velocity on a space, and everything that follows from it, made when first needed. */
#ifndef AFE_FLOW_H
#define AFE_FLOW_H

#include "lib/fork.h"
#include "src/space/boundary.h"

#include <advfe/operators.h>

enum { AFE_FACET_UNSET, AFE_FACET_WALL, AFE_FACET_OPEN };

typedef struct {
    advfe_form form;
    uint8_t *kinds;   /* of each boundary facet */
    bool open, unset; /* whether there is such a facet, on any rank */
} afe_setting;

/* What can be asked of a flow. An item depends only on items before it. */
typedef enum {
    AFE_FACETS,     /* blocks and outflow */
    AFE_CROSSING,   /* crossing; the bound is the largest speed */
    AFE_ADVECTION,  /* the matrix K */
    AFE_TRANSPOSED, /* the matrix Kᵀ */
    AFE_QUADRATIC,  /* the matrix G */
    AFE_OPEN,       /* the matrix (B⁺ + B⁻)/2 */
    AFE_UPWIND,     /* the low-order matrix, with `diffusion`; the bound is max l_ii / m̃_i */
    /* The rest are bounds alone. */
    AFE_ROW_SUMS,    /* on the lumped ‖A‖, by Gershgorin */
    AFE_COMPRESSION, /* on the lumped rate at which the norm can grow without inflow */
    AFE_NORM_A,      /* one for each mass */
    AFE_NORM_A_LUMPED,
    AFE_NORM_Q,
    AFE_NORM_Q_LUMPED,
    AFE_FLOW_ITEMS
} afe_flow_item;

typedef struct {
    const afe_space *space;
    afe_setting setting;
    afe_velocity velocity;
    double *buffers[2]; /* for a velocity by point, and by cell */
    uint64_t revision;  /* from 1 */

    afe_lock lock; /* of all that follows, until it is ready */
    bool ready[AFE_FLOW_ITEMS];
    double *matrix[AFE_UPWIND + 1];
    double bound[AFE_FLOW_ITEMS];
    double *diffusion;
    afe_boundary_blocks blocks; /* of the open facets */
    double *outflow;            /* B⁺1 */

    bool *chosen;          /* scratch: a flag for each boundary facet */
    afe_crossing crossing; /* of the facets whose kind is not set */
} afe_flow;

void afe_flow_init(afe_flow *flow, const afe_space *space, afe_setting setting);
void afe_flow_release(afe_flow *flow);

/* The buffer for a new velocity. It may be the one in use: write only what cannot fail. */
advfe_status afe_flow_reserve(afe_flow *flow, bool by_cell, double **values);

/* Takes up the velocity in that buffer. */
void afe_flow_adopt(afe_flow *flow, bool by_cell);

/* Forgets all that followed from the velocity and the setting. */
void afe_flow_touch(afe_flow *flow);

/* Makes an item ready. Several threads may ask at once. */
advfe_status afe_flow_require(afe_flow *flow, afe_flow_item item);

/* Fails if the crossing is above a tenth of the given speed. */
advfe_status afe_flow_check_crossing(const afe_flow *flow, double speed);

static inline bool afe_setting_is_skew(afe_setting setting) {
    return setting.form == ADVFE_FORM_SYMMETRIC && !setting.open;
}

/* The spectrum of M̃⁻¹M lies between the inverse of this and 1. */
static inline double afe_mass_spread(const afe_space *space) {
    return space->element->mass_spread;
}

#endif

/* What the algebra of one process keeps from step to step. */
#ifndef AFE_LOCAL_STATE_H
#define AFE_LOCAL_STATE_H

#include "lib/solvers/multigrid/multigrid.h"
#include "lib/solvers/relaxation/relaxation.h"
#include "src/algebra/local/cache.h"

enum {
    AFE_KNOWN_SYSTEMS = 5, /* enough for the mass, and for `pade8` with a second step size */
    AFE_LOCAL_WORK = 3,
};

typedef struct {
    afe_operator matrix;
    double solves;     /* so far */
    unsigned failures; /* a bit for each solver that has given up on it */
    bool is_factored;
    afe_factor factor;
    bool is_relaxed;
    afe_relaxed relaxed; /* whose memory passes to the next system in this place */
    double sweeps;       /* that the last solve by them took */
} afe_known_system;

/* A multigrid for the stiff part of a system. It outlasts a change of velocity. */
typedef struct {
    afe_entries entries;
    uint64_t revision; /* 0 if it is not made */
    afe_multigrid multigrid;
} afe_preconditioner;

typedef struct {
    int64_t clock;
    bool has_seen_change; /* whether a new flow has ever put a system out of date */
    afe_scaled_cache scaled;
    afe_stamp stamps[AFE_KNOWN_SYSTEMS];
    afe_known_system systems[AFE_KNOWN_SYSTEMS];
    double *work;  /* AFE_LOCAL_WORK vectors */
    double *basis; /* of GMRES */
    afe_relaxation_work relaxation;
    afe_preconditioner preconditioners[2]; /* for two stages; the last one used comes first */

    /* The last matrix of a paired eigenvalue and its factor, since η and τ0 share them. */
    afe_csr paired_matrix;
    afe_factor paired_factor;
} afe_local_state;

/* The algebra's state, which it makes unless it is there. */
advfe_status afe_local_state_of(afe_algebra *algebra, afe_local_state **state);

/* The `release` of the backend. */
void afe_local_release(void *state);

/* What is known of a system, or NULL. */
afe_known_system *afe_find_system(afe_local_state *state, const afe_operator *matrix);

/* The same, but it makes room for a new one. */
afe_known_system *afe_claim_system(const afe_algebra *algebra, afe_local_state *state,
                                   const afe_operator *matrix);

#endif

/* The inside of an operators handle. */
#ifndef AFE_OPERATORS_H
#define AFE_OPERATORS_H

#include "lib/sparse/matrix.h"
#include "src/operators/flow.h"

typedef enum { AFE_SUM, AFE_MAXIMUM } afe_reduction;

/* What joins the ranks of a distributed mesh. All but `destroy` are called on every rank. */
typedef struct afe_ranks {
    void *context;
    /* Gives every rank the status and the message of the first that failed. */
    advfe_status (*agree)(void *context, advfe_status status);
    void (*reduce)(void *context, afe_reduction how, int count, double *values);
    /* Makes one vector's shared rows equal: to their sum if `add`, else to the owner's value. */
    advfe_status (*share)(void *context, bool add, double *x);
    /* Gershgorin's bound on M̃⁻¹ times the sum of all ranks' blends. */
    advfe_status (*row_bound)(void *context, const afe_blend *blend, double *bound);
    void (*destroy)(void *context);
} afe_ranks;

struct advfe_operators {
    const struct afe_services *services; /* first in every release */
    atomic_int references;
    afe_space space;
    afe_flow flow;
    const struct afe_backend *backend;
    afe_ranks ranks; /* all NULL in one process */
};

/* As advfe_operators_create, but a NULL mesh gives a rank without cells. */
advfe_status afe_operators_create(advfe_mesh *mesh, advfe_operators **operators);

advfe_operators *afe_operators_retain(advfe_operators *operators);

/* Whatever can fail on one rank alone passes through this before the next collective call.
 * With NULL, for a call that is not collective, it does nothing. */
static inline advfe_status afe_agree(const advfe_operators *operators, advfe_status status) {
    if (!operators || !operators->ranks.agree) {
        return status;
    }
    const advfe_status agreed = operators->ranks.agree(operators->ranks.context, status);
    return agreed == ADVFE_OK ? status : agreed;
}

/* Refuses, on all ranks, an argument that is NULL on one. */
#define AFE_REQUIRE_ALL(operators, pointer)                                                        \
    AFE_TRY(afe_agree(                                                                             \
        operators, (pointer) ? ADVFE_OK : AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", #pointer)))

static inline void afe_reduce(const advfe_operators *operators, afe_reduction how, int count,
                              double *values) {
    if (operators->ranks.reduce) {
        operators->ranks.reduce(operators->ranks.context, how, count, values);
    }
}

static inline double afe_largest(const advfe_operators *operators, double value) {
    afe_reduce(operators, AFE_MAXIMUM, 1, &value);
    return value;
}

/* Checks a nodal velocity and gives it to a flow. */
advfe_status afe_operators_load_velocity(const advfe_operators *operators, afe_flow *flow,
                                         const char *name, const double *nodal_velocity);

/* Refuses, on all ranks, an array for results at the nodes that is NULL. */
advfe_status afe_check_output(const advfe_operators *operators, const char *name,
                              const double *nodal);

/* Refuses a number that differs between the ranks. With NULL it does nothing. */
advfe_status afe_check_same(const advfe_operators *operators, const char *name, double value);

/* Refuses, on all ranks, a value that is not one of the `count` of its enum, or not the same. */
advfe_status afe_check_enum(const advfe_operators *operators, const char *name, int value,
                            int count);

#endif

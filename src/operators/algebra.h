/* The narrow interface through which steppers and spectra compute. */
#ifndef AFE_ALGEBRA_H
#define AFE_ALGEBRA_H

#include "lib/eigen/eigen.h"
#include "lib/sparse/matrix.h"
#include "src/operators/operators.h"

#include <advfe/stepper.h>

/* A vector holds `fields` fields in the rows of the space, a stride apart. It is either a value,
 * such as z, or a load, such as Kz. On a distributed mesh the ranks that share a row hold the same
 * value, and each a part of the load. So products and sums need no messages, and a solve, which
 * turns a load into a value, does all the communication. */

/* The weights of a sum of matrices. */
typedef struct {
    double mass;       /* B */
    double consistent; /* M, whatever B is */
    double lumped;     /* M̃, whatever B is */
    double advection;  /* K */
    double transposed; /* Kᵀ */
    double quadratic;  /* G */
    double upwind;     /* the low-order K of flux correction */
    double custom;     /* the caller's regulariser */
} afe_sum;

/* mass × B + (advection + i imaginary) × K + quadratic × G, with a positive weight on B. */
typedef struct {
    double mass, advection, imaginary, quadratic;
} afe_system;

typedef struct {
    afe_system system;
    const double *b[2];      /* a load; the second part counts if the system is complex */
    double *x[2];            /* distinct from b */
    const double *reference; /* the value to which the tolerance is relative; NULL for x */
} afe_equation;

/* A matrix with a pattern of its own. */
typedef struct {
    afe_layout layout;
    double *values;
} afe_custom;

enum { AFE_COUNTERS = ADVFE_COUNTER_ITERATIONS + 1 };

/* One user's view of the operators, with its workspace and its solvers. Not for two threads. */
typedef struct afe_algebra {
    advfe_operators *operators;
    const afe_space *space;
    afe_flow *flow;
    const afe_custom *custom;
    bool lumped;
    int fields;
    int64_t stride, length;

    double tolerance;
    double accuracy; /* that an eigenvalue needs */
    advfe_solver solver;
    bool learns;     /* whether the choice of solver may depend on the past */
    double upcoming; /* about how often each system is still to be solved */
    int64_t counters[AFE_COUNTERS];

    uint64_t revision[AFE_FLOW_ITEMS]; /* of the flow, when each item was last required */
    double bound[AFE_FLOW_ITEMS];      /* over all ranks */
    double *scratch;                   /* two vectors */
    void *state;                       /* the backend's */
} afe_algebra;

/* What differs between one process and many. Every call is collective, and gives the same status
 * and numbers on all ranks. */
typedef struct afe_backend {
    advfe_status (*solve)(afe_algebra *algebra, const afe_equation *equation);
    /* Nanoseconds for one product, and for one solve with its share of the set-up. */
    advfe_status (*cost)(afe_algebra *algebra, afe_system system, double *product, double *solve);
    /* The terms of afe_algebra_recur in one go, for M̃ and no custom matrix. May be NULL. */
    advfe_status (*sweep)(afe_algebra *algebra, afe_sum sum, afe_operands vectors, int64_t count,
                          const afe_term *terms);
    /* Adds to z the limited fluxes of a step, given the rate z'. NULL if `fct` is not offered. */
    advfe_status (*limit)(afe_algebra *algebra, double step, const double *rate, double *z);
    /* The largest eigenvalue of a pencil on the rows of the space. N and B give loads. */
    advfe_status (*eigenvalue)(afe_algebra *algebra, const afe_pencil *pencil, double *value);
    /* The same for N x = λ P x with two unknowns, side by side, for each row. `matrix` is this
     * rank's part of P. There is a value only if P is positive definite and N is given. */
    advfe_status (*paired_eigenvalue)(afe_algebra *algebra, const afe_csr *matrix, afe_map apply,
                                      void *context, bool *definite, double *value);
    void (*release)(afe_algebra *algebra); /* of `state`, which may be NULL */
} afe_backend;

/* Neither allocates nor takes a reference. */
void afe_algebra_init(afe_algebra *algebra, advfe_operators *operators, advfe_mass mass,
                      int fields);
void afe_algebra_release(afe_algebra *algebra);

/* Turns to another flow on the same space, and forgets what came from the last. */
void afe_algebra_follow(afe_algebra *algebra, afe_flow *flow);

/* Allocates `count` vectors in one block, unless it is already there. */
advfe_status afe_algebra_ensure(const afe_algebra *algebra, int count, double **vectors);

/* Makes an item of the flow ready, and its bound, if it has one, known to all ranks. */
advfe_status afe_algebra_require(afe_algebra *algebra, afe_flow_item item);

/* The guaranteed bound AFE_NORM_A, AFE_NORM_Q or AFE_COMPRESSION, in the algebra's mass. */
advfe_status afe_algebra_bound(afe_algebra *algebra, afe_flow_item item, double *bound);

/* Checks the caller's fields and makes them a value. */
advfe_status afe_algebra_import(afe_algebra *algebra, const char *name, const double *nodal,
                                double *x);

/* Makes shared rows equal. With `add`, that turns a load into its totals. */
advfe_status afe_algebra_share(const afe_algebra *algebra, bool add, double *x);

/* This rank's part of a sum without its custom matrix: a blend, plus *lumped × M̃. */
advfe_status afe_algebra_blend(afe_algebra *algebra, afe_sum sum, afe_blend *blend, double *lumped);

/* y = a x + b y, where a vector whose weight is 0 is not read. */
void afe_algebra_update(const afe_algebra *algebra, double a, const double *x, double b, double *y);

/* load = sum × x + keep × load. */
advfe_status afe_algebra_multiply(afe_algebra *algebra, afe_sum sum, const double *x, double keep,
                                  double *load);

advfe_status afe_algebra_solve(afe_algebra *algebra, afe_equation equation);

/* x = B⁻¹ load. */
advfe_status afe_algebra_divide(afe_algebra *algebra, const double *load, double *x);

/* Carries out terms y ← product·Sx + current·x + previous·y + constant·b with S = B⁻¹ × sum. After
 * each, *x and *y trade places, so *x is the newest. */
advfe_status afe_algebra_recur(afe_algebra *algebra, afe_sum sum, int64_t count,
                               const afe_term *terms, double **x, double **y, const double *b);

/* For each field of a value, its dot product with one load, which is a single field long. */
void afe_algebra_weigh(const afe_algebra *algebra, const double *x, const double *load,
                       double *sums);

/* For each field, √(xᵀ sum x) with a sum of B, M̃ and G. It is safe from overflow, and not finite if
 * x is not. */
advfe_status afe_algebra_norm(afe_algebra *algebra, afe_sum sum, const double *x, double *norms);

static inline afe_sum afe_real_part(afe_system system) {
    return (afe_sum){
        .mass = system.mass, .advection = system.advection, .quadratic = system.quadratic};
}

static inline bool afe_is_mass_alone(afe_system system) {
    return system.advection == 0 && system.imaginary == 0 && system.quadratic == 0;
}

static inline bool afe_same_system(afe_system a, afe_system b) {
    return a.mass == b.mass && a.advection == b.advection && a.imaginary == b.imaginary &&
           a.quadratic == b.quadratic;
}

#endif

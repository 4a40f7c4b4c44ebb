/* Inflow values and sources, as the load B⁻g + Bf of a step. */
#ifndef AFE_FORCING_H
#define AFE_FORCING_H

#include "src/operators/balance.h"
#include "src/stepper/methods/load.h"
#include "src/stepper/range/ranges.h"

/* A function of the caller's, with the name that messages give it. */
typedef struct {
    const char *name;
    advfe_time_function function;
    void *context;
} afe_callback;

/* The inflow values or the source. */
typedef struct {
    afe_callback callback; /* without a function for steady values, or for none */
    double *values;        /* the present ones; a function has two more vectors, for samples */
} afe_supply;

/* What one field gains in unit time: the mean over a step, but for the ranges, which are widest. */
typedef struct {
    afe_inflow inflow;
    afe_gauges source;
} afe_gain;

typedef struct {
    afe_supply inflow, source;
    const afe_ranges *ranges; /* which the inflow values must be in */
    double *nodal;            /* for the callbacks */
    afe_load load;
    afe_gain *gains;      /* of that load, if it has points */
    double *facet_inflow; /* likewise: for each field, the mean rate through each of the rank's
                             facets */
    uint64_t revision;    /* of the flow for which a steady load was made, or 0 */
} afe_forcing;

/* Gives a supply steady values, or a function, or with neither takes it away. */
advfe_status afe_forcing_set(afe_forcing *forcing, afe_algebra *algebra, afe_supply *supply,
                             const double *nodal_values, advfe_time_function function,
                             void *context);

/* Frees the vectors. The functions stay. */
void afe_forcing_release(afe_forcing *forcing);

/* Whether there are inflow values, and somewhere for them to come in. */
bool afe_forcing_has_inflow(const afe_forcing *forcing, const afe_algebra *algebra);

/* Whether a step has a load. */
bool afe_forcing_is_active(const afe_forcing *forcing, const afe_algebra *algebra);

/* Asks the functions for their values at a time, into vector `slot` of each supply. */
advfe_status afe_forcing_sample(afe_forcing *forcing, afe_algebra *algebra, double time, int slot);

/* Refuses inflow values that are out of range: the steady ones, or a function's in vector `slot`.
 */
advfe_status afe_forcing_check_inflow(const afe_forcing *forcing, const afe_algebra *algebra,
                                      double time, int slot);

/* Brings the inflow values alone to a time. */
advfe_status afe_forcing_sample_inflow(afe_forcing *forcing, afe_algebra *algebra, double time);

/* Makes the load of a step, through so many Gauss points. */
advfe_status afe_forcing_load(afe_forcing *forcing, afe_algebra *algebra, double time, double step,
                              int points);

/* Makes a constant load from the present values of the supplies. */
advfe_status afe_forcing_load_present(afe_forcing *forcing, afe_algebra *algebra);

/* Adds weight × B⁻g to a constant load and to its gains, but not to their ranges. */
advfe_status afe_forcing_amend_inflow(afe_forcing *forcing, afe_algebra *algebra, double weight,
                                      const double *g);

/* Calls a function on `count` zeros, on all ranks. It allocates them unless they are there. */
advfe_status afe_call(const afe_ranks *ranks, afe_callback callback, double time, int64_t count,
                      double **values);

#endif

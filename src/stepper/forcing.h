/* Inflow values and sources, as the load B⁻g + Bf of a step. */
#ifndef AFE_FORCING_H
#define AFE_FORCING_H

#include "src/operators/algebra.h"

enum { AFE_MOST_POINTS = 4 };

/* The inflow values or the source. */
typedef struct {
    const char *name;
    advfe_time_function function; /* NULL for steady values, or for none */
    void *context;
    double *values; /* the present ones; a function has two more vectors, for samples */
} afe_supply;

/* What one field gains in unit time. */
typedef struct {
    double inflow, source;
    double norm; /* a bound on ‖B⁻¹ load‖, where the guard needs one */
} afe_gain;

typedef struct {
    afe_supply inflow, source;
    double *nodal;   /* for the callbacks */
    afe_gain *gains; /* over the last step that was loaded */
    bool measures;   /* whether the gains include the norm even in the symmetric form */

    /* At the share σ of the step, the load is Σ_j σʲ/j! Σ_k taylor[j][k] loads[k]. */
    int count; /* 0 if there is no load */
    double taylor[AFE_MOST_POINTS][AFE_MOST_POINTS];
    double *loads;
    uint64_t revision; /* of the flow for which a steady load was made, or 0 */
} afe_forcing;

/* Gives a supply steady values, or a function, or with neither takes it away. */
advfe_status afe_forcing_set(afe_forcing *forcing, afe_algebra *algebra, afe_supply *supply,
                             const double *nodal_values, advfe_time_function function,
                             void *context);

/* Frees the vectors. The functions stay. */
void afe_forcing_release(afe_forcing *forcing);

/* Whether a supply counts: inflow values do not, between walls. */
bool afe_forcing_uses(const afe_forcing *forcing, const afe_algebra *algebra,
                      const afe_supply *supply);

bool afe_forcing_is_active(const afe_forcing *forcing, const afe_algebra *algebra);

/* Asks the functions for their values at a time, into vector `slot` of each supply. */
advfe_status afe_forcing_sample(afe_forcing *forcing, afe_algebra *algebra, double time, int slot);

/* The load of a step, interpolated at so many Gauss points. */
advfe_status afe_forcing_load(afe_forcing *forcing, afe_algebra *algebra, double time, double step,
                              int points);

/* A constant load from the present values of the supplies. */
advfe_status afe_forcing_load_present(afe_forcing *forcing, afe_algebra *algebra);

/* load += weight × B⁻g. Adds `share` of what comes in to the gains. */
advfe_status afe_forcing_add_inflow(afe_algebra *algebra, double weight, const double *g,
                                    double *load, double share, afe_gain *gains);

/* Calls a function on an array of zeros, on all ranks. */
advfe_status afe_call(const afe_algebra *algebra, const char *name, advfe_time_function function,
                      void *context, double time, int64_t count, double **nodal);

/* Gauss's rule on 0 … 1. */
double afe_gauss_point(int points, int k);

#endif

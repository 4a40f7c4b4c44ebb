#include "src/stepper/forcing.h"

#include "src/stepper/range/checks.h"

#include <string.h>

enum { SAMPLED_VECTORS = 3 };

advfe_status afe_forcing_set(afe_forcing *forcing, afe_algebra *algebra, afe_supply *supply,
                             const double *nodal_values, advfe_time_function function,
                             void *context) {
    double *values = NULL;
    /* A rank without nodes has no array to give. */
    if (afe_anywhere(afe_algebra_ranks(algebra), nodal_values != NULL)) {
        AFE_TRY(afe_algebra_ensure(algebra, 1, &values));
        const advfe_status status =
            afe_algebra_import(algebra, "nodal_values", nodal_values, values);
        if (status != ADVFE_OK) {
            afe_free(values);
            return status;
        }
    }
    afe_free(supply->values);
    *supply = (afe_supply){{supply->callback.name, function, context}, values};
    forcing->revision = 0;
    return ADVFE_OK;
}

void afe_forcing_release(afe_forcing *forcing) {
    double **const vectors[] = {&forcing->inflow.values, &forcing->source.values, &forcing->nodal,
                                &forcing->load.vectors, &forcing->facet_inflow};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        afe_free(*vectors[k]);
        *vectors[k] = NULL;
    }
    afe_free(forcing->gains);
    forcing->gains = NULL;
    forcing->load.points = 0;
    forcing->revision = 0;
}

static bool is_given(const afe_supply *supply) {
    return supply->callback.function || supply->values;
}

bool afe_forcing_has_inflow(const afe_forcing *forcing, const afe_algebra *algebra) {
    return is_given(&forcing->inflow) && afe_flow_is_open(afe_algebra_flow(algebra));
}

bool afe_forcing_is_active(const afe_forcing *forcing, const afe_algebra *algebra) {
    return afe_forcing_has_inflow(forcing, algebra) || is_given(&forcing->source);
}

static advfe_status call(afe_callback callback, double time, int64_t count, double **values) {
    if (!AFE_ENSURE(*values, count)) {
        return ADVFE_ERROR_MEMORY;
    }
    memset(*values, 0, (size_t)count * sizeof **values);
    const int code = callback.function(time, *values, callback.context);
    if (code != 0) {
        return AFE_FAIL(ADVFE_ERROR_CALLBACK, "%s returned %d at time %g", callback.name, code,
                        time);
    }
    return ADVFE_OK;
}

advfe_status afe_call(const afe_ranks *ranks, afe_callback callback, double time, int64_t count,
                      double **values) {
    return afe_agree(ranks, call(callback, time, count, values));
}

static advfe_status sample(afe_forcing *forcing, afe_algebra *algebra, afe_supply *supply,
                           double time, int slot) {
    if (!supply->callback.function) {
        return ADVFE_OK;
    }
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    AFE_TRY(afe_algebra_ensure(algebra, SAMPLED_VECTORS, &supply->values));
    AFE_TRY(afe_call(afe_algebra_ranks(algebra), supply->callback, time,
                     (int64_t)shape.fields * afe_algebra_space(algebra)->node_count,
                     &forcing->nodal));
    return afe_algebra_import(algebra, supply->callback.name, forcing->nodal,
                              supply->values + slot * shape.length);
}

advfe_status afe_forcing_sample(afe_forcing *forcing, afe_algebra *algebra, double time, int slot) {
    if (afe_forcing_has_inflow(forcing, algebra)) {
        AFE_TRY(sample(forcing, algebra, &forcing->inflow, time, slot));
    }
    return sample(forcing, algebra, &forcing->source, time, slot);
}

advfe_status afe_forcing_check_inflow(const afe_forcing *forcing, const afe_algebra *algebra,
                                      double time, int slot) {
    const double *g = forcing->inflow.values;
    if (g && forcing->inflow.callback.function) {
        g += slot * afe_algebra_shape(algebra).length;
    }
    return afe_ranges_check_inflow(forcing->ranges, algebra, g, time);
}

advfe_status afe_forcing_sample_inflow(afe_forcing *forcing, afe_algebra *algebra, double time) {
    return sample(forcing, algebra, &forcing->inflow, time, 0);
}

static double *facet_inflow_of(const afe_forcing *forcing, const afe_algebra *algebra, int field) {
    return forcing->facet_inflow + field * afe_algebra_space(algebra)->facet_count;
}

/* load += weight × B⁻g for one field, and what that brings on all ranks together. */
static afe_inflow add_inflow(const afe_algebra *algebra, const afe_openings *openings,
                             double weight, const double *g, double *load) {
    const afe_inflow own = afe_openings_load(openings, weight, g, load);
    double sums[] = {own.amount, own.absolute}, ends[] = {-own.lowest, own.highest};
    afe_reduce(afe_algebra_ranks(algebra), AFE_SUM, 2, sums);
    afe_reduce(afe_algebra_ranks(algebra), AFE_MAXIMUM, 2, ends);
    return (afe_inflow){sums[0], sums[1], -ends[0], ends[1]};
}

advfe_status afe_forcing_amend_inflow(afe_forcing *forcing, afe_algebra *algebra, double weight,
                                      const double *g) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(afe_algebra_flow(algebra), &openings));
    for (int field = 0; field < shape.fields; field++) {
        const int64_t first = field * shape.stride;
        const afe_inflow inflow =
            add_inflow(algebra, openings, weight, g + first, forcing->load.vectors + first);
        forcing->gains[field].inflow.amount += weight * inflow.amount;
        afe_openings_count(openings, 0, weight, g + first,
                           facet_inflow_of(forcing, algebra, field));
    }
    return ADVFE_OK;
}

/* `share` is that of this load's point in the mean over the step. */
static advfe_status load_inflow(afe_forcing *forcing, afe_algebra *algebra, double share,
                                double *load) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(afe_algebra_flow(algebra), &openings));
    for (int field = 0; field < shape.fields; field++) {
        const int64_t first = field * shape.stride;
        const afe_inflow now =
            add_inflow(algebra, openings, 1, forcing->inflow.values + first, load + first);
        afe_openings_count(openings, 0, share, forcing->inflow.values + first,
                           facet_inflow_of(forcing, algebra, field));
        afe_inflow *gain = &forcing->gains[field].inflow;
        gain->amount += share * now.amount;
        gain->absolute += share * now.absolute;
        gain->lowest = fmin(gain->lowest, now.lowest);
        gain->highest = fmax(gain->highest, now.highest);
    }
    return ADVFE_OK;
}

static advfe_status load_source(afe_forcing *forcing, afe_algebra *algebra, double share,
                                double *load) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const double *source = forcing->source.values;
    for (int field = 0; field < shape.fields; field++) {
        afe_gauges *gain = &forcing->gains[field].source;
        const afe_gauges now =
            afe_algebra_gauge(algebra, source + field * shape.stride, (afe_gauges){.highest = 1});
        gain->mean += share * now.mean;
        gain->absolute += share * now.absolute;
        gain->deviation += share * now.deviation;
        gain->lowest = fmin(gain->lowest, now.lowest);
        gain->highest = fmax(gain->highest, now.highest);
    }
    return afe_algebra_multiply(algebra, (afe_sum){.mass = 1, .whole = true}, source, 1, load);
}

static advfe_status begin_load(afe_forcing *forcing, afe_algebra *algebra, int points) {
    const int fields = afe_algebra_shape(algebra).fields;
    const int64_t facets = fields * afe_algebra_space(algebra)->facet_count;
    forcing->revision = 0;
    AFE_TRY(afe_algebra_ensure(algebra, AFE_MOST_POINTS, &forcing->load.vectors));
    AFE_TRY(afe_agree_on_memory(afe_algebra_ranks(algebra),
                                AFE_ENSURE(forcing->gains, fields) &&
                                    AFE_ENSURE(forcing->facet_inflow, facets)));
    memset(forcing->facet_inflow, 0, (size_t)facets * sizeof *forcing->facet_inflow);
    for (int field = 0; field < fields; field++) {
        forcing->gains[field] = (afe_gain){.inflow = {.lowest = INFINITY, .highest = -INFINITY}};
    }
    afe_load_interpolate(&forcing->load, points);
    return ADVFE_OK;
}

/* Makes the load at one Gauss point from the present values. */
static advfe_status load_point(afe_forcing *forcing, afe_algebra *algebra, int k) {
    const int64_t length = afe_algebra_shape(algebra).length;
    const double share = afe_gauss_weight(forcing->load.points, k);
    double *load = forcing->load.vectors + k * length;
    memset(load, 0, (size_t)length * sizeof *load);
    if (afe_forcing_has_inflow(forcing, algebra)) {
        AFE_TRY(load_inflow(forcing, algebra, share, load));
    }
    return is_given(&forcing->source) ? load_source(forcing, algebra, share, load) : ADVFE_OK;
}

advfe_status afe_forcing_load_present(afe_forcing *forcing, afe_algebra *algebra) {
    forcing->load.points = 0;
    if (!afe_forcing_is_active(forcing, algebra)) {
        return ADVFE_OK;
    }
    AFE_TRY(begin_load(forcing, algebra, 1));
    return load_point(forcing, algebra, 0);
}

static bool changes_in_time(const afe_forcing *forcing, const afe_algebra *algebra) {
    return forcing->source.callback.function ||
           (forcing->inflow.callback.function && afe_forcing_has_inflow(forcing, algebra));
}

advfe_status afe_forcing_load(afe_forcing *forcing, afe_algebra *algebra, double time, double step,
                              int points) {
    const uint64_t revision = afe_algebra_flow(algebra)->revision;
    if (changes_in_time(forcing, algebra)) {
        AFE_TRY(begin_load(forcing, algebra, points));
        for (int k = 0; k < points; k++) {
            const double instant = time + afe_gauss_point(points, k) * step;
            AFE_TRY(afe_forcing_sample(forcing, algebra, instant, 0));
            AFE_TRY(afe_forcing_check_inflow(forcing, algebra, instant, 0));
            AFE_TRY(load_point(forcing, algebra, k));
        }
    } else if (forcing->revision != revision) {
        AFE_TRY(afe_forcing_check_inflow(forcing, algebra, time, 0));
        AFE_TRY(afe_forcing_load_present(forcing, algebra));
        forcing->revision = revision;
    }
    return ADVFE_OK;
}

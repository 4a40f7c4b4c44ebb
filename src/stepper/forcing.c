#include "src/stepper/forcing.h"

#include "lib/vector.h"
#include "src/space/boundary.h"

#include <string.h>

/* The lower half of each rule. */
static const struct {
    double point, weight;
} gauss[AFE_MOST_POINTS][2] = {
    {{0.5, 1}},
    {{0.21132486540518711775, 0.5}},
    {{0.11270166537925831148, 5.0 / 18}, {0.5, 4.0 / 9}},
    {{0.06943184420297371239, 0.17392742256872692869},
     {0.33000947820757186760, 0.32607257743127307131}},
};

double afe_gauss_point(int points, int k) {
    return 2 * k < points ? gauss[points - 1][k].point
                          : 1 - gauss[points - 1][points - 1 - k].point;
}

static double gauss_weight(int points, int k) {
    return gauss[points - 1][afe_min(k, points - 1 - k)].weight;
}

/* The derivatives at 0 of Lagrange's polynomials on the Gauss points. */
static void interpolate(afe_forcing *forcing, int points) {
    forcing->count = points;
    for (int k = 0; k < points; k++) {
        double derivative[AFE_MOST_POINTS] = {1};
        for (int other = 0; other < points; other++) {
            const double root = afe_gauss_point(points, other);
            for (int j = points - 1; j >= 0 && other != k; j--) {
                derivative[j] = ((j > 0 ? j * derivative[j - 1] : 0) - root * derivative[j]) /
                                (afe_gauss_point(points, k) - root);
            }
        }
        for (int j = 0; j < points; j++) {
            forcing->taylor[j][k] = derivative[j];
        }
    }
}

advfe_status afe_forcing_set(afe_forcing *forcing, afe_algebra *algebra, afe_supply *supply,
                             const double *nodal_values, advfe_time_function function,
                             void *context) {
    double *values = NULL;
    /* A rank without nodes has no array to give. */
    if (afe_largest(algebra->operators, nodal_values != NULL) > 0) {
        AFE_TRY(afe_algebra_ensure(algebra, 1, &values));
        const advfe_status status =
            afe_algebra_import(algebra, "nodal_values", nodal_values, values);
        if (status != ADVFE_OK) {
            afe_free(values);
            return status;
        }
    }
    afe_free(supply->values);
    *supply = (afe_supply){supply->name, function, context, values};
    forcing->revision = 0;
    return ADVFE_OK;
}

void afe_forcing_release(afe_forcing *forcing) {
    double **const vectors[] = {&forcing->inflow.values, &forcing->source.values, &forcing->nodal,
                                &forcing->loads};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        afe_free(*vectors[k]);
        *vectors[k] = NULL;
    }
    forcing->revision = 0;
}

bool afe_forcing_uses(const afe_forcing *forcing, const afe_algebra *algebra,
                      const afe_supply *supply) {
    return (supply->function || supply->values) &&
           (supply == &forcing->source || algebra->flow->setting.open);
}

bool afe_forcing_is_active(const afe_forcing *forcing, const afe_algebra *algebra) {
    return afe_forcing_uses(forcing, algebra, &forcing->inflow) ||
           afe_forcing_uses(forcing, algebra, &forcing->source);
}

static advfe_status call(const char *name, advfe_time_function function, void *context, double time,
                         int64_t count, double **nodal) {
    if (!AFE_ENSURE(*nodal, count)) {
        return ADVFE_ERROR_MEMORY;
    }
    memset(*nodal, 0, (size_t)count * sizeof **nodal);
    const int code = function(time, *nodal, context);
    return code == 0
               ? ADVFE_OK
               : AFE_FAIL(ADVFE_ERROR_CALLBACK, "%s returned %d at time %g", name, code, time);
}

advfe_status afe_call(const afe_algebra *algebra, const char *name, advfe_time_function function,
                      void *context, double time, int64_t count, double **nodal) {
    return afe_agree(algebra->operators, call(name, function, context, time, count, nodal));
}

advfe_status afe_forcing_sample(afe_forcing *forcing, afe_algebra *algebra, double time, int slot) {
    afe_supply *const supplies[] = {&forcing->inflow, &forcing->source};
    for (int k = 0; k < 2; k++) {
        afe_supply *supply = supplies[k];
        if (supply->function && afe_forcing_uses(forcing, algebra, supply)) {
            AFE_TRY(afe_algebra_ensure(algebra, 3, &supply->values));
            AFE_TRY(afe_call(algebra, supply->name, supply->function, supply->context, time,
                             (int64_t)algebra->fields * algebra->space->node_count,
                             &forcing->nodal));
            AFE_TRY(afe_algebra_import(algebra, supply->name, forcing->nodal,
                                       supply->values + slot * algebra->length));
        }
    }
    return ADVFE_OK;
}

advfe_status afe_forcing_add_inflow(afe_algebra *algebra, double weight, const double *g,
                                    double *load, double share, afe_gain *gains) {
    double sums[ADVFE_MAX_FIELDS];
    AFE_TRY(afe_algebra_require(algebra, AFE_FACETS));
    for (int field = 0; field < algebra->fields; field++) {
        sums[field] =
            afe_boundary_load(algebra->space, &algebra->flow->blocks, weight,
                              g + field * algebra->stride, load + field * algebra->stride);
    }
    afe_reduce(algebra->operators, AFE_SUM, algebra->fields, sums);
    for (int field = 0; field < algebra->fields; field++) {
        gains[field].inflow += share * sums[field];
    }
    return ADVFE_OK;
}

static bool needs_norm(const afe_forcing *forcing, const afe_algebra *algebra) {
    return forcing->measures || algebra->flow->setting.form != ADVFE_FORM_SYMMETRIC;
}

static void measure_inflow(afe_forcing *forcing, const afe_algebra *algebra, const double *load,
                           double share) {
    double squares[ADVFE_MAX_FIELDS];
    for (int field = 0; field < algebra->fields; field++) {
        const double *one = load + field * algebra->stride;
        squares[field] = afe_vector_dot(algebra->space->size, algebra->space->inverse, one, one);
    }
    afe_reduce(algebra->operators, AFE_SUM, algebra->fields, squares);
    for (int field = 0; field < algebra->fields; field++) {
        forcing->gains[field].norm +=
            share * sqrt(afe_mass_spread(algebra->space) * squares[field]);
    }
}

static advfe_status add_source(afe_forcing *forcing, afe_algebra *algebra, double *load,
                               double share) {
    double sums[ADVFE_MAX_FIELDS];
    const double *source = forcing->source.values;
    AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.mass = 1}, source, 1, load));
    afe_algebra_weigh(algebra, source, algebra->space->lumped, sums);
    for (int field = 0; field < algebra->fields; field++) {
        forcing->gains[field].source += share * sums[field];
    }
    if (needs_norm(forcing, algebra)) {
        AFE_TRY(afe_algebra_norm(algebra, (afe_sum){.mass = 1}, source, sums));
        for (int field = 0; field < algebra->fields; field++) {
            forcing->gains[field].norm += share * sums[field];
        }
    }
    return ADVFE_OK;
}

/* Makes the load at one Gauss point from the present values. */
static advfe_status load_point(afe_forcing *forcing, afe_algebra *algebra, int points, int k) {
    if (k == 0) {
        AFE_TRY(afe_algebra_ensure(algebra, AFE_MOST_POINTS, &forcing->loads));
        memset(forcing->gains, 0, (size_t)algebra->fields * sizeof *forcing->gains);
        interpolate(forcing, points);
        forcing->revision = 0;
    }
    double *load = forcing->loads + k * algebra->length;
    memset(load, 0, (size_t)algebra->length * sizeof *load);
    if (afe_forcing_uses(forcing, algebra, &forcing->inflow) && forcing->inflow.values) {
        AFE_TRY(afe_forcing_add_inflow(algebra, 1, forcing->inflow.values, load,
                                       gauss_weight(points, k), forcing->gains));
        if (needs_norm(forcing, algebra)) {
            measure_inflow(forcing, algebra, load, gauss_weight(points, k));
        }
    }
    return forcing->source.values ? add_source(forcing, algebra, load, gauss_weight(points, k))
                                  : ADVFE_OK;
}

advfe_status afe_forcing_load_present(afe_forcing *forcing, afe_algebra *algebra) {
    forcing->count = 0;
    return afe_forcing_is_active(forcing, algebra) ? load_point(forcing, algebra, 1, 0) : ADVFE_OK;
}

advfe_status afe_forcing_load(afe_forcing *forcing, afe_algebra *algebra, double time, double step,
                              int points) {
    if (forcing->source.function || (forcing->inflow.function && algebra->flow->setting.open)) {
        for (int k = 0; k < points; k++) {
            AFE_TRY(
                afe_forcing_sample(forcing, algebra, time + afe_gauss_point(points, k) * step, 0));
            AFE_TRY(load_point(forcing, algebra, points, k));
        }
    } else if (forcing->revision != algebra->flow->revision) {
        AFE_TRY(afe_forcing_load_present(forcing, algebra));
        forcing->revision = algebra->flow->revision;
    }
    return ADVFE_OK;
}

#include "src/stepper/range/checks.h"

#include "src/operators/balance.h"

/* Along an open side that the flow follows, B⁻ is rounding: below this share of the largest flux.
 */
static const double negligible_inflow = 1e-12;

/* Its digits tell a value that misses a bound by rounding from that bound. */
static advfe_status refuse(const afe_space *space, const char *name, double value, int field,
                           int32_t row, afe_interval range) {
    return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                    "%s is %.17g at node %d of field %d, outside its range of %.15g to %.15g; clip "
                    "it, or widen the range",
                    name, value, space->node_of_point[row] + space->index_base,
                    field + space->index_base, range.lower, range.upper);
}

advfe_status afe_check_start(const afe_space *space, int field, afe_interval range,
                             const double *z) {
    for (int32_t row = 0; row < space->size; row++) {
        if (isfinite(z[row]) && !afe_is_within(range, z[row])) {
            return refuse(space, "the start", z[row], field, row, range);
        }
    }
    return ADVFE_OK;
}

static advfe_status check_inflow_at(const afe_ranges *ranges, const afe_algebra *algebra,
                                    const double *g, int32_t row, double time) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    for (int field = 0; field < shape.fields; field++) {
        const afe_interval range = ranges->rules[field].range;
        const double value = g ? g[field * shape.stride + row] : 0;
        if (!afe_is_within(range, value)) {
            const char *name = g ? "the inflow value" : "the inflow value, which was not set,";
            const advfe_status status =
                refuse(afe_algebra_space(algebra), name, value, field, row, range);
            return AFE_FAIL(status, "at time %g, %s", time, advfe_last_error());
        }
    }
    return ADVFE_OK;
}

static double largest_flux(const afe_openings *openings) {
    double largest = 0;
    for (int64_t k = 0; k < openings->count; k++) {
        largest = fmax(largest, fmax(openings->entries[k].in, openings->entries[k].out));
    }
    return largest;
}

advfe_status afe_ranges_check_inflow(const afe_ranges *ranges, const afe_algebra *algebra,
                                     const double *g, double time) {
    afe_flow *flow = afe_algebra_flow(algebra);
    if (!afe_ranges_are_set(ranges) || !afe_flow_is_open(flow)) {
        return ADVFE_OK;
    }
    const afe_ranks *ranks = afe_algebra_ranks(algebra);
    const afe_openings *openings = NULL;
    AFE_TRY(afe_flow_openings(flow, &openings));
    const double negligible = negligible_inflow * afe_largest(ranks, largest_flux(openings));
    advfe_status status = ADVFE_OK;
    for (int64_t k = 0; k < openings->count && status == ADVFE_OK; k++) {
        if (openings->entries[k].in > negligible) {
            status = check_inflow_at(ranges, algebra, g, openings->entries[k].column, time);
        }
    }
    return afe_agree(ranks, status);
}

advfe_status afe_ranges_check_fixed(const afe_ranges *ranges, const afe_algebra *algebra,
                                    const double *g, double time) {
    if (!afe_ranges_are_set(ranges)) {
        return ADVFE_OK;
    }
    const bool *is_fixed = afe_algebra_flow(algebra)->setting.is_fixed_row;
    const int64_t rows = afe_algebra_shape(algebra).rows;
    advfe_status status = ADVFE_OK;
    for (int32_t row = 0; row < rows && status == ADVFE_OK; row++) {
        if (is_fixed[row]) {
            status = check_inflow_at(ranges, algebra, g, row, time);
        }
    }
    return afe_agree(afe_algebra_ranks(algebra), status);
}

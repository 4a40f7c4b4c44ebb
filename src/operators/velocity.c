#include "src/operators/velocity.h"

#include "lib/vector.h"
#include "src/operators/arguments.h"

#include <string.h>

static int64_t nodal_length(const afe_space *space) {
    return (int64_t)space->node_count * space->dimension;
}

static advfe_status check_nodal(const afe_space *space, const char *name, const double *given) {
    return afe_space_check(space, name, 1, space->dimension, given);
}

static afe_velocity_kind by_point(const afe_space *space) {
    (void)space;
    return AFE_VELOCITY_BY_POINT;
}

static void convert_nodal(const afe_space *space, const double *coordinates, const double *given,
                          double *values) {
    (void)coordinates;
    afe_vector_gather(space->point_count, space->dimension, space->node_of_point, given, values);
}

const afe_velocity_format afe_nodal_velocity = {nodal_length, check_nodal, by_point, convert_nodal};

static int64_t cell_length(const afe_space *space) {
    return (int64_t)space->cell_count * space->dimension;
}

static advfe_status check_cells(const afe_space *space, const char *name, const double *given) {
    return afe_check_cell_values(space, name, space->dimension, given);
}

static afe_velocity_kind by_cell(const afe_space *space) {
    (void)space;
    return AFE_VELOCITY_BY_CELL;
}

static void convert_cells(const afe_space *space, const double *coordinates, const double *given,
                          double *values) {
    (void)coordinates;
    afe_vector_gather(space->cell_count, space->dimension, space->mesh_cell, given, values);
}

const afe_velocity_format afe_cell_velocity = {cell_length, check_cells, by_cell, convert_cells};

static int64_t stream_length(const afe_space *space) {
    return space->node_count;
}

static advfe_status check_stream(const afe_space *space, const char *name, const double *given) {
    AFE_TRY(afe_check_curl(space));
    return afe_space_check(space, name, 1, 1, given);
}

static afe_velocity_kind as_curl(const afe_space *space) {
    return space->element->curl_kind;
}

const afe_velocity_format afe_stream_function = {stream_length, check_stream, as_curl, afe_curl};

static int64_t facet_length(const afe_space *space) {
    return afe_velocity_length(space, AFE_VELOCITY_BY_FACET);
}

static advfe_status check_facets(const afe_space *space, const char *name, const double *given) {
    return afe_check_cell_values(space, name, space->element->facet_count, given);
}

static afe_velocity_kind by_facet(const afe_space *space) {
    (void)space;
    return AFE_VELOCITY_BY_FACET;
}

static void convert_facets(const afe_space *space, const double *coordinates, const double *given,
                           double *values) {
    (void)coordinates;
    afe_vector_gather(space->cell_count, space->element->facet_count, space->mesh_cell, given,
                      values);
}

const afe_velocity_format afe_facet_fluxes = {facet_length, check_facets, by_facet, convert_facets};

static advfe_status convert(afe_flow *flow, const afe_velocity_format *format,
                            const double *given) {
    const afe_space *space = &flow->domain->space;
    const afe_velocity_kind kind = format->kind(space);
    double **buffer = &flow->velocity_buffers[kind];
    AFE_TRY(afe_agree_on_memory(&flow->domain->ranks,
                                AFE_ENSURE(*buffer, afe_velocity_length(space, kind))));
    format->convert(space, flow->setting.medium.coordinates, given, *buffer);
    flow->velocity = (afe_velocity){kind, *buffer};
    afe_flow_touch(flow);
    return ADVFE_OK;
}

advfe_status afe_flow_set_velocity(afe_flow *flow, const afe_velocity_format *format,
                                   const char *name, const double *given) {
    const afe_space *space = &flow->domain->space;
    const afe_ranks *ranks = &flow->domain->ranks;
    const bool is_stream = format == &afe_stream_function;
    AFE_TRY(afe_agree(ranks, format->check(space, name, given)));
    AFE_TRY(afe_agree_on_memory(ranks,
                                !is_stream || AFE_ENSURE(flow->stream_buffer, space->node_count)));
    AFE_TRY(convert(flow, format, given));
    flow->stream = is_stream ? flow->stream_buffer : NULL;
    if (is_stream && space->node_count > 0) {
        memcpy(flow->stream_buffer, given, (size_t)space->node_count * sizeof *given);
    }
    return ADVFE_OK;
}

void afe_flow_borrow_velocity(afe_flow *flow, const afe_flow *lender) {
    flow->velocity = lender->velocity;
    flow->stream = lender->stream;
    afe_flow_touch(flow);
}

advfe_status afe_flow_follow_points(afe_flow *flow) {
    return flow->stream ? convert(flow, &afe_stream_function, flow->stream) : ADVFE_OK;
}

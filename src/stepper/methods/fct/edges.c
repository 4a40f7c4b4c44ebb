#include "src/stepper/methods/fct/edges.h"

#include "lib/parallel.h"
#include "lib/vector.h"
#include "src/operators/matrices.h"

static advfe_status gather(afe_flow *flow, afe_matrix_name name, double **room,
                           const double **whole) {
    const double *part = NULL;
    AFE_TRY(afe_flow_matrix(flow, name, &part));
    return afe_gather_entries(&flow->domain->ranks, part, room, whole);
}

typedef struct {
    const afe_layout *layout;
    const double *inverse;
    afe_edges *edges;
} upwinding;

static void upwind_task(afe_team team, void *context) {
    const upwinding *job = context;
    const afe_layout *layout = job->layout;
    const afe_edges edges = *job->edges;
    const afe_range slices = afe_share(team, layout->slice_count);
    for (int64_t slice = slices.begin; slice < slices.end; slice++) {
        const int64_t end = afe_layout_begin(layout, slice + 1);
        double total[AFE_LANES] = {0};
        for (int64_t slot = afe_layout_begin(layout, slice); slot < end; slot += AFE_LANES) {
            for (int lane = 0; lane < AFE_LANES; lane++) {
                const double skew = edges.skew[slot + lane];
                const double symmetric = edges.symmetric ? edges.symmetric[slot + lane] : 0;
                const double larger = symmetric + fabs(skew);
                const double diffusion = larger > 0 ? larger : 0;
                edges.upwind[slot + lane] = (symmetric + skew) - diffusion;
                total[lane] += diffusion;
            }
        }
        /* The diagonal was treated like any entry; adding the row's total undoes that too. */
        const int64_t last = afe_min((slice + 1) * AFE_LANES, layout->graph.size);
        for (int32_t row = (int32_t)slice * AFE_LANES; row < last; row++) {
            double *diagonal = &edges.upwind[afe_layout_find(layout, row, row)];
            *diagonal += total[row % AFE_LANES];
            edges.rates[row] = *diagonal * job->inverse[row];
        }
    }
}

static advfe_status find_growth(afe_edges *edges, const afe_flow *flow) {
    const afe_ranks *ranks = &flow->domain->ranks;
    const int64_t stride = flow->domain->space.layout.stride;
    AFE_TRY(afe_agree_on_memory(ranks, AFE_ENSURE(edges->growth, stride)));
    afe_vector_scale(stride, edges->growth, 1, flow->masses->inverse, flow->mass_rate, 0);
    return afe_add_shared(ranks, edges->growth);
}

static advfe_status find_norm(afe_edges *edges, const afe_flow *flow) {
    const afe_domain *domain = flow->domain;
    AFE_TRY(afe_add_shared(&domain->ranks, edges->rates));
    double norm = 0;
    for (int32_t row = 0; row < domain->space.size; row++) {
        const bool is_fixed = flow->setting.has_fixed && flow->setting.is_fixed_row[row];
        const double shrinking = flow->mass_rate ? fmax(-edges->growth[row], 0) : 0;
        const double rate = edges->rates[row] + shrinking;
        norm = !is_fixed && rate > norm ? rate : norm;
    }
    edges->norm = afe_largest(&domain->ranks, norm);
    return ADVFE_OK;
}

advfe_status afe_edges_follow(afe_edges *edges, afe_flow *flow) {
    if (edges->revision == flow->revision) {
        return ADVFE_OK;
    }
    const afe_ranks *ranks = &flow->domain->ranks;
    const afe_layout *layout = &flow->domain->space.layout;
    edges->revision = 0;
    edges->symmetric = NULL;
    AFE_TRY(afe_agree_on_memory(ranks, AFE_ENSURE(edges->upwind, layout->value_count) &&
                                           AFE_ENSURE(edges->rates, layout->stride)));
    AFE_TRY(afe_gather_entries(ranks, flow->masses->consistent, &edges->room.mass, &edges->mass));
    AFE_TRY(gather(flow, AFE_MATRIX_SKEW, &edges->room.skew, &edges->skew));
    if (!afe_flow_is_skew(flow)) {
        AFE_TRY(gather(flow, AFE_MATRIX_SYMMETRIC, &edges->room.symmetric, &edges->symmetric));
    }
    upwinding job = {layout, flow->masses->inverse, edges};
    afe_parallel(layout->value_count, upwind_task, &job);
    if (flow->mass_rate) {
        AFE_TRY(find_growth(edges, flow));
    }
    AFE_TRY(find_norm(edges, flow));
    edges->revision = flow->revision;
    return ADVFE_OK;
}

void afe_edges_release(afe_edges *edges) {
    afe_free(edges->upwind);
    afe_free(edges->growth);
    afe_free(edges->rates);
    afe_free(edges->room.mass);
    afe_free(edges->room.skew);
    afe_free(edges->room.symmetric);
}

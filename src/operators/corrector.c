#include "src/operators/corrector.h"

#include "lib/sparse/graph_passes.h"
#include "lib/vector.h"

/* Any connected Laplacian serves. While the masses change it is that of the mesh as it was made,
 * so that its solver lasts. */
static afe_integrand laplacian_of(const afe_flow *flow) {
    return afe_setting_has_span(&flow->setting) ? (afe_integrand){.kind = AFE_INTEGRAND_LAPLACIAN}
                                                : afe_flow_integrand(flow, AFE_INTEGRAND_LAPLACIAN);
}

static advfe_status find_own_pieces(const afe_flow *flow, afe_corrector *corrector) {
    const afe_space *space = &flow->domain->space;
    afe_pieces *pieces = &corrector->pieces;
    if (!AFE_NEW(corrector->laplacian, space->layout.value_count) ||
        !AFE_NEW(corrector->potential, space->layout.stride) ||
        !AFE_NEW(pieces->of_row, space->size) || !AFE_NEW(pieces->is_root, space->size)) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_assemble(space, laplacian_of(flow), corrector->laplacian);
    /* What rounding leaves is spread by the masses, unless those change. */
    const double *capacity = afe_setting_has_span(&flow->setting) ? NULL : flow->masses->lumped;
    afe_forest *forest = &corrector->forest;
    AFE_TRY(afe_forest_create(&space->layout, corrector->laplacian, capacity, forest));
    pieces->count = forest->piece_count;
    for (int32_t row = 0; row < space->size; row++) {
        pieces->of_row[row] = forest->piece[row];
        pieces->is_root[row] = forest->root[forest->piece[row]] == row;
    }
    return ADVFE_OK;
}

advfe_status afe_corrector_prepare(afe_flow *flow) {
    afe_corrector *corrector = &flow->corrector;
    const afe_ranks *ranks = &flow->domain->ranks;
    if (corrector->revision == flow->setting.weight_revision) {
        return ADVFE_OK;
    }
    afe_corrector_release(flow->domain, corrector);
    AFE_TRY(afe_agree(ranks, find_own_pieces(flow, corrector)));
    AFE_TRY(ranks->backend->join_pieces(ranks->context, &corrector->pieces));
    AFE_TRY(
        afe_agree_on_memory(ranks, AFE_NEW(corrector->piece_sums,
                                           (int64_t)AFE_SUMS_PER_PIECE * corrector->pieces.count)));
    const afe_graph_laplacian laplacian = {&flow->domain->space, corrector->laplacian,
                                           &corrector->pieces};
    AFE_TRY(ranks->backend->create_potential_solver(ranks->context, laplacian, &corrector->solver));
    corrector->revision = flow->setting.weight_revision;
    return ADVFE_OK;
}

/* residual = S1 + rest/2, which is what the rows of S must lose. */
static void find_residual(const afe_layout *layout, const double *rest, const double *skew,
                          double *residual) {
    afe_matrix_row_sums(layout, skew, residual);
    afe_vector_combine(layout->stride, residual, 2, (double[]){1, 0.5},
                       (const double *[]){residual, rest});
}

advfe_status afe_correct(afe_flow *flow, const double *rest, double *skew, double *work) {
    const afe_corrector *corrector = &flow->corrector;
    const afe_layout *layout = &flow->domain->space.layout;
    const afe_ranks *ranks = &flow->domain->ranks;
    find_residual(layout, rest, skew, work);
    if (afe_anywhere(ranks, afe_vector_find_nonfinite(layout->stride, work) >= 0)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "the velocity is so large, for the size of the cells, "
                        "that its matrices overflow; use other units");
    }
    for (int round = 0; round < ranks->backend->potential_rounds; round++) {
        AFE_TRY(ranks->backend->find_potential(corrector->solver, work, corrector->potential));
        afe_matrix_add_differences(layout, corrector->laplacian, corrector->potential, skew);
        find_residual(layout, rest, skew, work);
    }
    /* The ranks' parts of a shared row are large and cancel. Each takes a share of their sum. */
    AFE_TRY(afe_agree(ranks, afe_add_shared(ranks, work)));
    afe_vector_scale(layout->stride, work, 1, flow->masses->inverse, work, 0);
    afe_vector_scale(layout->stride, work, 1, flow->masses->lumped, work, 0);
    afe_forest_cancel(&corrector->forest, work, skew);
    return ADVFE_OK;
}

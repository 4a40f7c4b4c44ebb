/* How much balancing changes a flow. */
#include "src/operators/arguments.h"
#include "src/operators/balance.h"
#include "src/operators/matrices.h"
#include "src/operators/operators.h"

/* Sums of the sizes of fluxes. That between two nodes is 2 S_ij, and S holds it twice. */
enum { CHANGE, BEFORE, AFTER, SUMS };

static void add_flux(double sums[SUMS], double before, double after) {
    sums[CHANGE] += fabs(after - before);
    sums[BEFORE] += fabs(before);
    sums[AFTER] += fabs(after);
}

static advfe_status add_fluxes(afe_flow *flow, double sums[SUMS]) {
    const afe_space *space = &flow->domain->space;
    const afe_balanced *balanced = NULL;
    const afe_openings *given = NULL;
    const double *skew = NULL;
    AFE_TRY(afe_flow_balance(flow, &balanced));
    AFE_TRY(afe_flow_given_openings(flow, &given));
    AFE_TRY(afe_flow_matrix(flow, AFE_MATRIX_GIVEN_SKEW, &skew));
    for (int64_t place = 0; place < space->layout.value_count; place++) {
        add_flux(sums, skew[place], balanced->skew[place]);
    }
    for (int64_t k = 0; k < given->count; k++) {
        add_flux(sums, given->entries[k].out, balanced->openings.entries[k].out);
        add_flux(sums, given->entries[k].in, balanced->openings.entries[k].in);
    }
    afe_reduce(&flow->domain->ranks, AFE_SUM, SUMS, sums);
    add_flux(sums, 0, balanced->diluted);
    return ADVFE_OK;
}

advfe_status advfe_operators_correction_size(advfe_operators *operators, double *size) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), size);
    double sums[SUMS] = {0};
    AFE_TRY(add_fluxes(&operators->flow, sums));
    const double flow = fmax(sums[BEFORE], sums[AFTER]);
    *size = flow > 0 ? sums[CHANGE] / flow : 0;
    return ADVFE_OK;
}

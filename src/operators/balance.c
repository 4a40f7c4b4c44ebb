#include "src/operators/balance.h"

#include "lib/sparse/graph_passes.h"
#include "src/operators/corrector.h"

#include <string.h>

/* The openings are scaled by at most this share. A larger mismatch is no error of discretisation.
 */
static const double most_scaling = 0.1;

/* Over one piece, in unit time. */
typedef struct {
    double in, out, growth;
    double mass;
} piece_sums;
_Static_assert(sizeof(piece_sums) == AFE_SUMS_PER_PIECE * sizeof(double), "they fit the workspace");

static bool exchanges_volume(const afe_flow *flow) {
    return afe_flow_is_open(flow) || flow->mass_rate;
}

bool afe_flow_dilutes(const afe_flow *flow) {
    return flow->setting.form->is_balanced && exchanges_volume(flow);
}

static const piece_sums *sum_pieces(const afe_flow *flow, const afe_openings *given) {
    const afe_pieces *pieces = &flow->corrector.pieces;
    piece_sums *sums = (piece_sums *)flow->corrector.piece_sums;
    memset(sums, 0, (size_t)pieces->count * sizeof *sums);
    for (int64_t k = 0; k < given->count; k++) {
        piece_sums *piece = &sums[pieces->of_row[given->entries[k].row]];
        piece->in += given->entries[k].in;
        piece->out += given->entries[k].out;
    }
    for (int32_t row = 0; row < flow->domain->space.size; row++) {
        piece_sums *piece = &sums[pieces->of_row[row]];
        piece->growth += flow->mass_rate ? flow->mass_rate[row] : 0;
        piece->mass += flow->masses->lumped[row];
    }
    afe_reduce(&flow->domain->ranks, AFE_SUM, AFE_SUMS_PER_PIECE * pieces->count,
               flow->corrector.piece_sums);
    return sums;
}

/* The share ε by which B⁻ grows and B⁺ shrinks. */
static double scaling_of(piece_sums piece) {
    const double through = piece.in + piece.out, lack = piece.growth + piece.out - piece.in;
    return fabs(lack) < most_scaling * through ? lack / through : copysign(most_scaling, lack);
}

/* The volume per time and mass that is still lacking after that. */
static double dilution_of(piece_sums piece) {
    const double scaling = scaling_of(piece);
    return (piece.growth + (1 - scaling) * piece.out - (1 + scaling) * piece.in) / piece.mass;
}

/* Scales the openings, and writes rest = m' + (B⁺ − B⁻)1 − dilution. */
static advfe_status balance_openings(afe_flow *flow, const afe_openings *given, double *rest) {
    afe_openings *scaled = &flow->balanced.openings;
    const int32_t *piece_of = flow->corrector.pieces.of_row;
    const piece_sums *sums = sum_pieces(flow, given);
    AFE_TRY(afe_agree(&flow->domain->ranks, afe_openings_reserve(scaled, given->count)));
    for (int32_t piece = 0; piece < flow->corrector.pieces.count; piece++) {
        flow->balanced.diluted += fabs(dilution_of(sums[piece])) * sums[piece].mass;
    }
    double dilution = 0;
    for (int32_t row = 0; row < flow->domain->space.size; row++) {
        if (row == 0 || piece_of[row] != piece_of[row - 1]) {
            dilution = dilution_of(sums[piece_of[row]]);
        }
        rest[row] =
            (flow->mass_rate ? flow->mass_rate[row] : 0) - dilution * flow->masses->lumped[row];
    }
    for (int64_t k = 0; k < given->count; k++) {
        afe_opening entry = given->entries[k];
        const double scaling = scaling_of(sums[piece_of[entry.row]]);
        entry.out *= 1 - scaling;
        entry.in *= 1 + scaling;
        rest[entry.row] += entry.out - entry.in;
        scaled->entries[scaled->count++] = entry;
    }
    return ADVFE_OK;
}

/* Both come from the corrected flow as it is, so that constants and the balance hold to rounding.
 */
static void find_diagonal(afe_flow *flow) {
    afe_balanced *balanced = &flow->balanced;
    const afe_layout *layout = &flow->domain->space.layout;
    afe_matrix_row_sums(layout, balanced->skew, balanced->diagonal);
    for (int64_t k = 0; k < balanced->openings.count; k++) {
        const afe_opening *entry = &balanced->openings.entries[k];
        balanced->diagonal[entry->row] += (entry->out - entry->in) / 2;
    }
    for (int32_t row = 0; row < layout->graph.size; row++) {
        balanced->dilution[row] =
            2 * balanced->diagonal[row] + (flow->mass_rate ? flow->mass_rate[row] : 0);
    }
}

static advfe_status make_balance(afe_flow *flow, int which) {
    (void)which;
    afe_balanced *balanced = &flow->balanced;
    const afe_space *space = &flow->domain->space;
    const int64_t stride = space->layout.stride;
    AFE_TRY(afe_agree_on_memory(&flow->domain->ranks,
                                AFE_ENSURE(balanced->skew, space->layout.value_count) &&
                                    AFE_ENSURE(balanced->diagonal, stride) &&
                                    AFE_ENSURE(balanced->dilution, stride)));
    AFE_TRY(afe_corrector_prepare(flow));
    afe_integrand skew = afe_flow_integrand(flow, AFE_INTEGRAND_ADVECTION);
    skew.direct = 0.5;
    skew.transposed = -0.5;
    afe_assemble(space, skew, balanced->skew);

    double *rest = balanced->dilution, *work = balanced->diagonal; /* until they get their values */
    balanced->diluted = 0;
    if (!exchanges_volume(flow)) {
        balanced->openings.count = 0;
        memset(rest, 0, (size_t)stride * sizeof *rest);
        return afe_correct(flow, rest, balanced->skew, work);
    }
    const afe_openings *given = NULL;
    AFE_TRY(afe_flow_given_openings(flow, &given));
    AFE_TRY(balance_openings(flow, given, rest));
    AFE_TRY(afe_correct(flow, rest, balanced->skew, work));
    find_diagonal(flow);
    return ADVFE_OK;
}

advfe_status afe_flow_balance(afe_flow *flow, const afe_balanced **balanced) {
    *balanced = &flow->balanced;
    return afe_flow_ensure(flow, &flow->balance_made, make_balance, 0);
}

advfe_status afe_flow_openings(afe_flow *flow, const afe_openings **openings) {
    if (!flow->setting.form->is_balanced) {
        return afe_flow_given_openings(flow, openings);
    }
    const afe_balanced *balanced = NULL;
    *openings = &flow->balanced.openings;
    return afe_flow_balance(flow, &balanced);
}

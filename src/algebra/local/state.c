#include "src/algebra/local/state.h"

advfe_status afe_local_state_of(afe_algebra *algebra, afe_local_state **state) {
    *state = algebra->state;
    if (!AFE_ENSURE(*state, 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    algebra->state = *state;
    return ADVFE_OK;
}

void afe_local_release(void *state) {
    afe_local_state *local = state;
    if (!local) {
        return;
    }
    afe_scaled_release(&local->scaled);
    for (int k = 0; k < AFE_KNOWN_SYSTEMS; k++) {
        afe_factor_release(&local->systems[k].factor);
        afe_relaxed_release(&local->systems[k].relaxed);
    }
    afe_multigrid_release(&local->preconditioners[0].multigrid);
    afe_multigrid_release(&local->preconditioners[1].multigrid);
    afe_free(local->work);
    afe_free(local->basis);
    afe_relaxation_release(&local->relaxation);
    afe_csr_release(&local->paired_matrix);
    afe_factor_release(&local->paired_factor);
    afe_free(local);
}

afe_known_system *afe_find_system(afe_local_state *state, const afe_operator *matrix) {
    for (int k = 0; k < AFE_KNOWN_SYSTEMS; k++) {
        if (afe_same_operator(&state->systems[k].matrix, matrix)) {
            return &state->systems[k];
        }
    }
    return NULL;
}

afe_known_system *afe_claim_system(const afe_algebra *algebra, afe_local_state *state,
                                   const afe_operator *matrix) {
    afe_known_system *known = afe_find_system(state, matrix);
    if (!known) {
        const int k = afe_choose_victim(algebra, state->stamps, AFE_KNOWN_SYSTEMS);
        state->has_seen_change |= afe_is_outdated(algebra, state->stamps[k]);
        known = &state->systems[k];
        afe_factor_release(&known->factor);
        *known = (afe_known_system){.matrix = *matrix, .relaxed = known->relaxed};
    }
    state->stamps[known - state->systems] = (afe_stamp){matrix->revision, ++state->clock};
    return known;
}

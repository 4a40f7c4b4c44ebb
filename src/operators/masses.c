#include "src/operators/masses.h"

#include <string.h>

static advfe_status assemble_parts(const afe_domain *domain, afe_masses *masses) {
    const afe_space *space = &domain->space;
    const afe_layout *layout = &space->layout;
    AFE_TRY(
        afe_agree_on_memory(&domain->ranks, AFE_ENSURE(masses->consistent, layout->value_count) &&
                                                AFE_ENSURE(masses->lumped, layout->stride) &&
                                                AFE_ENSURE(masses->inverse, layout->stride)));
    afe_assemble(space, (afe_integrand){.kind = AFE_INTEGRAND_MASS}, masses->consistent);
    for (int32_t row = 0; row < space->size; row++) {
        double sum = 0;
        for (int slot = 0; slot < layout->slices[row / AFE_LANES].width; slot++) {
            sum += masses->consistent[afe_layout_place(layout, row, slot)];
        }
        masses->lumped[row] = sum;
    }
    masses->spread = space->element->mass_spread;
    return ADVFE_OK;
}

advfe_status afe_masses_assemble(afe_domain *domain, afe_masses *masses) {
    AFE_TRY(assemble_parts(domain, masses));
    const int32_t size = domain->space.size;
    memcpy(masses->inverse, masses->lumped, (size_t)size * sizeof *masses->lumped);
    AFE_TRY(afe_agree(&domain->ranks, afe_add_shared(&domain->ranks, masses->inverse)));
    long double total = 0;
    for (int32_t row = 0; row < size; row++) {
        total += masses->lumped[row];
        masses->inverse[row] = 1 / masses->inverse[row];
    }
    masses->total = afe_total(&domain->ranks, (double)total);
    masses->revision = afe_new_revision(domain);
    return ADVFE_OK;
}

void afe_masses_release(afe_masses *masses) {
    afe_free(masses->consistent);
    afe_free(masses->lumped);
    afe_free(masses->inverse);
    *masses = (afe_masses){0};
}

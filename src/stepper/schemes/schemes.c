/* The list of the schemes, and what it tells the caller. */
#include "src/stepper/schemes/schemes.h"

#include "lib/error.h"

#include <stdio.h>
#include <string.h>

static const afe_scheme *const schemes[] = {
    [ADVFE_SCHEME_EULER] = &afe_euler,
    [ADVFE_SCHEME_RK2] = &afe_rk2,
    [ADVFE_SCHEME_NONSTANDARD] = &afe_nonstandard,
    [ADVFE_SCHEME_REGULARIZED] = &afe_regularized,
    [ADVFE_SCHEME_REGULARIZED2] = &afe_regularized2,
    [ADVFE_SCHEME_REGULARIZED_CUSTOM] = &afe_regularized_custom,
    [ADVFE_SCHEME_LAX_WENDROFF] = &afe_lax_wendroff,
    [ADVFE_SCHEME_THETA] = &afe_theta,
    [ADVFE_SCHEME_CRANK_NICOLSON] = &afe_crank_nicolson,
    [ADVFE_SCHEME_PADE4] = &afe_pade4,
    [ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF] = &afe_implicit_lax_wendroff,
    [ADVFE_SCHEME_PADE6] = &afe_pade6,
    [ADVFE_SCHEME_PADE8] = &afe_pade8,
    [ADVFE_SCHEME_RK4] = &afe_rk4,
    [ADVFE_SCHEME_EXPONENTIAL] = &afe_exponential,
    [ADVFE_SCHEME_FCT] = &afe_fct,
    [ADVFE_SCHEME_RADAU3] = &afe_radau3,
};

enum { SCHEME_COUNT = sizeof schemes / sizeof schemes[0] };

int advfe_scheme_count(void) {
    return SCHEME_COUNT;
}

const afe_scheme *afe_scheme_of(advfe_scheme scheme) {
    return (unsigned)scheme < SCHEME_COUNT ? schemes[scheme] : NULL;
}

advfe_status advfe_scheme_from_name(const char *name, advfe_scheme *scheme) {
    AFE_REQUIRE(name);
    AFE_REQUIRE(scheme);
    char names[512] = "";
    for (int k = 0; k < SCHEME_COUNT; k++) {
        if (strcmp(name, schemes[k]->name) == 0) {
            *scheme = (advfe_scheme)k;
            return ADVFE_OK;
        }
        const size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%s", k ? ", " : "", schemes[k]->name);
    }
    return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "name is \"%.100s\"; the schemes are %s", name, names);
}

const char *advfe_scheme_name(advfe_scheme scheme) {
    return afe_scheme_of(scheme) ? schemes[scheme]->name : NULL;
}

int advfe_scheme_order(advfe_scheme scheme) {
    return afe_scheme_of(scheme) ? schemes[scheme]->order : -1;
}

int advfe_scheme_is_conservative(advfe_scheme scheme) {
    return afe_scheme_of(scheme) && schemes[scheme]->conservative;
}

int advfe_scheme_is_reversible(advfe_scheme scheme) {
    return afe_scheme_of(scheme) && schemes[scheme]->reversible;
}

/* The schemes. Each is a row of constants and formulas, and holds no loop over nodes. */
#ifndef AFE_SCHEMES_H
#define AFE_SCHEMES_H

#include "src/stepper/methods/method.h"

extern const afe_scheme afe_euler, afe_rk2, afe_nonstandard, afe_regularized, afe_regularized2,
    afe_regularized_custom, afe_lax_wendroff, afe_theta, afe_crank_nicolson, afe_pade4,
    afe_implicit_lax_wendroff, afe_pade6, afe_pade8, afe_rk4, afe_exponential, afe_fct, afe_radau3;

/* NULL for a value that is no scheme. */
const afe_scheme *afe_scheme_of(advfe_scheme scheme);

#endif

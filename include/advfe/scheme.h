/** @file
 *  The time-stepping schemes, and what each one promises.
 */
#ifndef ADVFE_SCHEME_H
#define ADVFE_SCHEME_H

#include <advfe/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The schemes. A name is the constant's tail in lower case, such as "crank_nicolson". */
typedef enum {
    ADVFE_SCHEME_EULER,                 /**< I − τA. Never stable. */
    ADVFE_SCHEME_RK2,                   /**< I − τA + τ²A²/2. Never stable. */
    ADVFE_SCHEME_NONSTANDARD,           /**< exp(μτ) (I − τ(A + μI)). */
    ADVFE_SCHEME_REGULARIZED,           /**< I − τA + βτ²A²/2. */
    ADVFE_SCHEME_REGULARIZED2,          /**< I − τA + (1 + βτ)τ²A²/2. */
    ADVFE_SCHEME_REGULARIZED_CUSTOM,    /**< I − τA − τ²D/2, with the caller's D. */
    ADVFE_SCHEME_LAX_WENDROFF,          /**< I − τA − τ²Q/2. */
    ADVFE_SCHEME_THETA,                 /**< (I + θτA)⁻¹ (I − (1 − θ)τA). */
    ADVFE_SCHEME_CRANK_NICOLSON,        /**< The same with θ = ½. */
    ADVFE_SCHEME_PADE4,                 /**< The (2,2) Padé approximant of exp(−τA). */
    ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, /**< (E + τA/2)⁻¹ (E − τA/2), E = I − τ²Q/12. */
    ADVFE_SCHEME_PADE6,                 /**< The (3,3) Padé approximant. */
    ADVFE_SCHEME_PADE8,                 /**< The (4,4) Padé approximant. */
    ADVFE_SCHEME_RK4,                   /**< The Taylor polynomial of degree 4. */
    ADVFE_SCHEME_EXPONENTIAL,           /**< exp(−τA), to the tolerance. */
    ADVFE_SCHEME_FCT,                   /**< Flux-corrected transport: keeps values in bounds. */
    ADVFE_SCHEME_RADAU3                 /**< The (1,2) Padé approximant: damps stiff modes. */
} advfe_scheme;

/** The number of schemes. They are numbered from 0. */
ADVFE_API int advfe_scheme_count(void);

/** Finds a scheme by its name. The message of a failure lists the names. */
ADVFE_API advfe_status advfe_scheme_from_name(const char *name, advfe_scheme *scheme);

/** A scheme's name, as static text; NULL for a value that is no scheme. */
ADVFE_API const char *advfe_scheme_name(advfe_scheme scheme);

/** A scheme's order in time, in a steady flow and with its default parameter. That of
 *  `lax_wendroff` holds while the mesh is refined with the step.
 *  @return 0 for `exponential`, which has no error in time; −1 for a value that is no scheme.
 */
ADVFE_API int advfe_scheme_order(advfe_scheme scheme);

/** 1 if a scheme keeps advfe_stepper_invariant() in the symmetric form between walls, else 0. */
ADVFE_API int advfe_scheme_is_conservative(advfe_scheme scheme);

/** 1 if a scheme takes a negative step, which undoes the positive one, else 0. */
ADVFE_API int advfe_scheme_is_reversible(advfe_scheme scheme);

#ifdef __cplusplus
}
#endif

#endif

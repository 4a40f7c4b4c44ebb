/* The two linear steps between which flux correction chooses. With the means ȳ and z̄ of their
 * stages, the low-order step and the target are
 *
 *     M̃(y⁺ − z) = τ(load − Lȳ)    and    M̃(z⁺ − z) = τ(load − Kz̄) + (M̃ − M)u,
 *
 * where u is close to z⁺ − z. In every stage, fixed nodes follow a line to their new values. */
#ifndef AFE_FCT_STAGES_H
#define AFE_FCT_STAGES_H

#include "src/stepper/methods/fct/edges.h"
#include "src/stepper/methods/method.h"

/* The work vectors, by what the two steps leave in them: u, the old z, ȳ and z̄. */
enum { AFE_FCT_CHANGE, AFE_FCT_START, AFE_FCT_LOW_MEAN, AFE_FCT_HIGH_MEAN };

/* `gain` is M̃⁻¹ × the load, or NULL. It uses all work vectors, so it comes first. */
advfe_status afe_fct_find_target(afe_run *run, afe_step step, const double *gain);

/* Turns z into y⁺. If there are fixed nodes, they end at their new values, and `surplus` gets how
 * far above those their own equations would have put them. It is zero at the other nodes. */
advfe_status afe_fct_take_low_order_step(afe_run *run, const afe_edges *edges, afe_step step,
                                         const double *gain, double *surplus);

#endif

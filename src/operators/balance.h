/* Balancing: the least correction after which a flow agrees with its weight and its openings.
 *
 * On each connected piece, B⁺ and B⁻ are scaled so that they add up with m'. What that leaves is
 * made up evenly, as dilution. S is then corrected so that every row adds up too. */
#ifndef AFE_BALANCE_H
#define AFE_BALANCE_H

#include "src/operators/openings.h"

/* The balanced flow, whatever the form is. It is valid until the flow changes. */
advfe_status afe_flow_balance(afe_flow *flow, const afe_balanced **balanced);

/* The openings that the flow's form has. */
advfe_status afe_flow_openings(afe_flow *flow, const afe_openings **openings);

/* Whether the form is balanced and the volume can change. Otherwise the diagonal and the dilution
 * are zero, and are not made. */
bool afe_flow_dilutes(const afe_flow *flow);

#endif

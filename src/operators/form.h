/* The forms of the equation, as rows of data. */
#ifndef AFE_FORM_H
#define AFE_FORM_H

#include <advfe/operators.h>
#include <stdbool.h>

/* What the exact solution keeps from growing, but for inflow and sources. */
typedef enum {
    AFE_KEEPS_NORM,     /* ‖z‖ */
    AFE_KEEPS_ABSOLUTE, /* ∫|z| */
    AFE_KEEPS_RANGE     /* the least and the largest z */
} afe_kept;

typedef struct {
    const char *name;
    /* K = (C − Cᵀ)/2 + compression × (C + Cᵀ)/2 + out × B⁺ + in × B⁻. */
    double compression, out, in;
    afe_kept keeps;
    bool is_balanced; /* whether the flow is corrected first: see balance.h */
} afe_form;

enum { AFE_FORMS = ADVFE_FORM_BALANCED + 1 };

extern const afe_form afe_forms[AFE_FORMS];

#endif

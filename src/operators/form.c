#include "src/operators/form.h"

const afe_form afe_forms[AFE_FORMS] = {
    [ADVFE_FORM_SYMMETRIC] = {"symmetric", .out = 0.5, .in = 0.5, .keeps = AFE_KEEPS_NORM},
    [ADVFE_FORM_CONSERVATIVE] = {"conservative", .compression = -1, .out = 1,
                                 .keeps = AFE_KEEPS_ABSOLUTE},
    [ADVFE_FORM_CONVECTIVE] = {"convective", .compression = 1, .in = 1, .keeps = AFE_KEEPS_RANGE},
    [ADVFE_FORM_BALANCED] = {"balanced", .out = 0.5, .in = 0.5, .keeps = AFE_KEEPS_NORM,
                             .is_balanced = true},
};

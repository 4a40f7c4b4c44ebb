#include "src/operators/algebra.h"
#include "src/space/assembly.h"

#include <advfe/field.h>

static advfe_status project(afe_algebra *algebra, advfe_point_function function, void *context,
                            double *field) {
    AFE_TRY(afe_algebra_ensure(algebra, 2, &algebra->scratch));
    double *load = algebra->scratch, *value = load + algebra->length;
    AFE_TRY(afe_agree(algebra->operators, afe_integrate_function(algebra->space, (afe_integrand){0},
                                                                 function, context, load)));
    AFE_TRY(afe_algebra_divide(algebra, load, value));
    afe_space_export(algebra->space, 1, value, field);
    return ADVFE_OK;
}

advfe_status advfe_field_project(advfe_operators *operators, advfe_mass mass,
                                 advfe_point_function function, void *context, double *field) {
    AFE_REQUIRE(operators);
    AFE_TRY(afe_check_enum(operators, "mass", (int)mass, ADVFE_MASS_LUMPED + 1));
    AFE_REQUIRE_ALL(operators, function);
    AFE_TRY(afe_check_output(operators, "field", field));
    afe_algebra algebra;
    afe_algebra_init(&algebra, operators, mass, 1);
    const advfe_status status = project(&algebra, function, context, field);
    afe_algebra_release(&algebra);
    return status;
}

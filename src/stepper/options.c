#include "src/stepper/stepper.h"

static const char *const names[] = {"ADVFE_OPTION_THETA",      "ADVFE_OPTION_BETA",
                                    "ADVFE_OPTION_MU",         "ADVFE_OPTION_ALLOW_GROWTH",
                                    "ADVFE_OPTION_FUSE_STEPS", "ADVFE_OPTION_TOLERANCE",
                                    "ADVFE_OPTION_SOLVER"};

static bool is_parameter(advfe_option option) {
    return option == ADVFE_OPTION_THETA || option == ADVFE_OPTION_BETA || option == ADVFE_OPTION_MU;
}

static advfe_status check_option(const afe_scheme *scheme, advfe_option option) {
    AFE_TRY(afe_check_enum(NULL, "option", (int)option, sizeof names / sizeof *names));
    const afe_parameter *own = &scheme->parameter;
    if (is_parameter(option) && (!own->range || own->option != option)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "option is %s, which is foreign to %s; its parameter is %s", names[option],
                        scheme->name, own->range ? names[own->option] : "none");
    }
    return ADVFE_OK;
}

static advfe_status check_value(const afe_scheme *scheme, advfe_option option, double value) {
    AFE_TRY(check_option(scheme, option));
    afe_parameter allowed = {.range = "0 or 1", .most = 1};
    if (is_parameter(option)) {
        allowed = scheme->parameter;
    } else if (option == ADVFE_OPTION_TOLERANCE) {
        allowed = (afe_parameter){.range = "from 1e-16 to 1e-2", .least = 1e-16, .most = 1e-2};
    } else if (option == ADVFE_OPTION_SOLVER) {
        allowed =
            (afe_parameter){.range = "an advfe_solver: 0, 1 or 2", .most = ADVFE_SOLVER_ITERATIVE};
    }
    const bool whole = !is_parameter(option) && option != ADVFE_OPTION_TOLERANCE;
    if (!(value >= allowed.least && value <= allowed.most) || (whole && value != floor(value))) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "value is %g; %s of %s must be finite and %s", value,
                        names[option], scheme->name, allowed.range);
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_set_option(advfe_stepper *stepper, advfe_option option, double value) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_agree(stepper->operators, check_value(stepper->scheme, option, value)));
    AFE_TRY(afe_check_same(stepper->operators, "option", option));
    AFE_TRY(afe_check_same(stepper->operators, "value", value));
    switch (option) {
    case ADVFE_OPTION_ALLOW_GROWTH:
        stepper->allow_growth = value != 0;
        break;
    case ADVFE_OPTION_FUSE_STEPS:
        stepper->algebra.learns = value != 0;
        break;
    case ADVFE_OPTION_TOLERANCE:
        stepper->algebra.tolerance = value;
        break;
    case ADVFE_OPTION_SOLVER:
        stepper->algebra.solver = stepper->spectrum.algebra.solver = (advfe_solver)value;
        break;
    default:
        stepper->parameter = value;
        stepper->guard.revision = 0;
    }
    return ADVFE_OK;
}

advfe_status advfe_stepper_option(const advfe_stepper *stepper, advfe_option option,
                                  double *value) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(value);
    AFE_TRY(check_option(stepper->scheme, option));
    const double others[] = {[ADVFE_OPTION_ALLOW_GROWTH] = stepper->allow_growth,
                             [ADVFE_OPTION_FUSE_STEPS] = stepper->algebra.learns,
                             [ADVFE_OPTION_TOLERANCE] = stepper->algebra.tolerance,
                             [ADVFE_OPTION_SOLVER] = stepper->algebra.solver};
    *value = is_parameter(option) ? stepper->parameter : others[option];
    return ADVFE_OK;
}

/* The options of a stepper. */
#include "src/stepper/stepper.h"

/* An option without a range is a scheme's parameter, and has the scheme's. */
static const struct {
    const char *name;
    afe_parameter allowed;
    bool is_whole;
} options[] = {
    [ADVFE_OPTION_THETA] = {.name = "ADVFE_OPTION_THETA"},
    [ADVFE_OPTION_BETA] = {.name = "ADVFE_OPTION_BETA"},
    [ADVFE_OPTION_MU] = {.name = "ADVFE_OPTION_MU"},
    [ADVFE_OPTION_ALLOW_GROWTH] = {"ADVFE_OPTION_ALLOW_GROWTH", {"0 or 1", .most = 1}, true},
    [ADVFE_OPTION_FUSE_STEPS] = {"ADVFE_OPTION_FUSE_STEPS", {"0 or 1", .most = 1}, true},
    [ADVFE_OPTION_TOLERANCE] = {"ADVFE_OPTION_TOLERANCE",
                                {"from 1e-16 to 1e-2", .least = 1e-16, .most = 1e-2},
                                false},
    [ADVFE_OPTION_SOLVER] = {"ADVFE_OPTION_SOLVER",
                             {"an advfe_solver: 0, 1 or 2", .most = ADVFE_SOLVER_ITERATIVE},
                             true},
    [ADVFE_OPTION_RANGE_THRESHOLD] = {"ADVFE_OPTION_RANGE_THRESHOLD",
                                      {"from 0 to 1", .most = 1},
                                      false},
};

static bool is_parameter(advfe_option option) {
    return options[option].allowed.range == NULL;
}

static advfe_status check_option(const afe_scheme *scheme, advfe_option option) {
    AFE_TRY(afe_check_enum("option", (int)option, sizeof options / sizeof *options));
    const afe_parameter *own = &scheme->parameter;
    if (is_parameter(option) && (!own->range || own->option != option)) {
        return AFE_FAIL(
            ADVFE_ERROR_ARGUMENT, "option is %s, which is foreign to %s; its parameter is %s",
            options[option].name, scheme->name, own->range ? options[own->option].name : "none");
    }
    return ADVFE_OK;
}

static advfe_status check_value(const afe_scheme *scheme, advfe_option option, double value) {
    AFE_TRY(check_option(scheme, option));
    const afe_parameter allowed =
        is_parameter(option) ? scheme->parameter : options[option].allowed;
    const bool whole = options[option].is_whole;
    if (!(value >= allowed.least && value <= allowed.most) || (whole && value != floor(value))) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "value is %g; %s of %s must be finite and %s", value,
                        options[option].name, scheme->name, allowed.range);
    }
    return ADVFE_OK;
}

static void choose_solver(afe_algebra *algebra, advfe_solver solver) {
    afe_solver_options solving = afe_algebra_options(algebra);
    solving.solver = solver;
    afe_algebra_set_options(algebra, solving);
}

advfe_status advfe_stepper_set_option(advfe_stepper *stepper, advfe_option option, double value) {
    AFE_TRY(afe_stepper_check_idle(stepper));
    AFE_TRY(afe_agree(afe_stepper_ranks(stepper), check_value(stepper->run.scheme, option, value)));
    AFE_TRY(afe_check_same(afe_stepper_ranks(stepper), "option", option));
    AFE_TRY(afe_check_same(afe_stepper_ranks(stepper), "value", value));
    afe_run *run = &stepper->run;
    afe_solver_options solving = afe_algebra_options(run->algebra);
    switch (option) {
    case ADVFE_OPTION_ALLOW_GROWTH:
        stepper->guard.is_off = value != 0;
        break;
    case ADVFE_OPTION_FUSE_STEPS:
        solving.uses_history = value != 0;
        break;
    case ADVFE_OPTION_TOLERANCE:
        solving.tolerance = value;
        break;
    case ADVFE_OPTION_SOLVER:
        solving.solver = (advfe_solver)value;
        choose_solver(afe_spectrum_algebra(run->spectrum), solving.solver);
        break;
    case ADVFE_OPTION_RANGE_THRESHOLD:
        stepper->ranges.threshold = value;
        break;
    default:
        run->parameter = value;
        run->examined.revision = 0;
    }
    afe_algebra_set_options(run->algebra, solving);
    return ADVFE_OK;
}

advfe_status advfe_stepper_option(const advfe_stepper *stepper, advfe_option option,
                                  double *value) {
    AFE_REQUIRE(stepper);
    AFE_REQUIRE(value);
    AFE_TRY(check_option(stepper->run.scheme, option));
    const afe_solver_options solving = afe_algebra_options(stepper->run.algebra);
    const double others[] = {[ADVFE_OPTION_ALLOW_GROWTH] = stepper->guard.is_off,
                             [ADVFE_OPTION_FUSE_STEPS] = solving.uses_history,
                             [ADVFE_OPTION_TOLERANCE] = solving.tolerance,
                             [ADVFE_OPTION_SOLVER] = solving.solver,
                             [ADVFE_OPTION_RANGE_THRESHOLD] = stepper->ranges.threshold};
    *value = is_parameter(option) ? stepper->run.parameter : others[option];
    return ADVFE_OK;
}

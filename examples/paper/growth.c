/* The norm under six schemes with one step, watched by a monitor. */
#include "csv.h"
#include "model.h"
#include "program.h"
#include "steppers.h"
#include <math.h>
#include <stdlib.h>

typedef struct {
    advfe_operators *operators;
    const char *scheme;
    FILE *csv;
    double start, change, time;
} watcher;

/* Stops a run whose norm has grown a thousandfold. */
static int watch_norm(int64_t steps, double time, const double *field, void *context) {
    (void)steps;
    watcher *watch = context;
    double norm;
    require(advfe_field_norm(watch->operators, ADVFE_MASS_LUMPED, field, &norm));
    watch->change = norm / watch->start - 1;
    watch->time = time;
    fprintf(watch->csv, "%s,%g,%.6e\n", watch->scheme, time, watch->change);
    return watch->change > 1e3;
}

static int check_norm(advfe_scheme scheme, const watcher *watch, double steps) {
    const char *claim = "falls";
    int holds = watch->change < 0;
    if (advfe_scheme_is_conservative(scheme)) {
        claim = "is kept";
        holds = fabs(watch->change) < 1e-12 * fmax(1, steps / 1000);
    } else if (is_never_stable(scheme)) {
        claim = "grows";
        holds = watch->change > 0;
    }
    return check(holds, "%-15s the norm %-8s %+.1e at t = %g", watch->scheme, claim, watch->change,
                 watch->time);
}

int run_growth(const model *problem) {
    static const advfe_scheme schemes[] = {ADVFE_SCHEME_EULER,          ADVFE_SCHEME_RK2,
                                           ADVFE_SCHEME_REGULARIZED,    ADVFE_SCHEME_LAX_WENDROFF,
                                           ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_SCHEME_PADE4};
    /* Just below the limits of the two conditionally stable schemes, which tend to 0.82 h. */
    const double step = 0.8 / problem->grid, steps = ceil(problem->end / step - 1e-9);
    printf("\nThe relative change of the norm, with the lumped mass and a step of %g\n", step);
    FILE *csv = open_csv(problem->folder, "norms.csv", "scheme,t,change\n");
    int failures = 0;
    for (int i = 0; i < COUNT(schemes); i++) {
        watcher watch = {
            .operators = problem->operators, .scheme = advfe_scheme_name(schemes[i]), .csv = csv};
        progress(watch.scheme, (double)i / COUNT(schemes));
        double *field = copy_field(problem->mesh, problem->start);
        advfe_stepper *stepper =
            ready_stepper(problem->mesh, problem->operators, schemes[i], ADVFE_MASS_LUMPED, step);
        require(advfe_field_norm(problem->operators, ADVFE_MASS_LUMPED, field, &watch.start));
        require(advfe_stepper_set_monitor(stepper, (int64_t)ceil(steps / 125), watch_norm, &watch));
        const advfe_status status = advfe_stepper_advance_to(stepper, field, steps * step);
        if (status != ADVFE_ERROR_CALLBACK) {
            require(status);
        }
        progress("", 1);
        failures += check_norm(schemes[i], &watch, steps);
        advfe_stepper_free(stepper);
        free(field);
    }
    close_csv(csv);
    return failures;
}

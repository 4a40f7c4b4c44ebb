/* The error is against `exponential` with the same mass, so it is that of the time step alone. */
#include "csv.h"
#include "model.h"
#include "options.h"
#include "program.h"
#include "steppers.h"
#include <math.h>
#include <stdlib.h>

enum { LEVELS = 3, SAMPLES = 50 };

/* Figures 3 to 7, with the longest step in units of h. The paper's Figure 3 says β = 1, which is
 * `rk2`; the first order that it reports needs β > 1, and the default is 2. */
static const method figures[] = {{ADVFE_SCHEME_REGULARIZED, ADVFE_MASS_LUMPED, 0.5},
                                 {ADVFE_SCHEME_LAX_WENDROFF, ADVFE_MASS_LUMPED, 0.5},
                                 {ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_CONSISTENT, 1},
                                 {ADVFE_SCHEME_PADE4, ADVFE_MASS_LUMPED, 2},
                                 {ADVFE_SCHEME_IMPLICIT_LAX_WENDROFF, ADVFE_MASS_CONSISTENT, 0.5}};

static FILE *open_history(const model *problem, method chosen) {
    char name[128];
    snprintf(name, sizeof name, "error-%s-%s.csv", advfe_scheme_name(chosen.scheme),
             mass_name(chosen.mass));
    FILE *csv = open_csv(problem->folder, name, "t");
    for (int level = 0; level < LEVELS; level++) {
        fprintf(csv, ",step %g", ldexp(chosen.step, -level));
    }
    fputc('\n', csv);
    return csv;
}

static void print_final_errors(method chosen, const double errors[LEVELS]) {
    printf("  %-22s %-11s %-9.4g", advfe_scheme_name(chosen.scheme), mass_name(chosen.mass),
           chosen.step);
    for (int level = 0; level < LEVELS; level++) {
        printf(" %.3e ", errors[level]);
    }
    /* An order means nothing once the error is round-off. */
    if (errors[LEVELS - 1] > 1e-12) {
        printf(" %.2f", log2(errors[LEVELS - 2] / errors[LEVELS - 1]));
    }
    putchar('\n');
}

static void run_history(const model *problem, method chosen) {
    /* Samples fall on whole steps of all levels. The run after the last level is the reference. */
    const double interval = chosen.step * fmax(1, round(problem->end / SAMPLES / chosen.step));
    advfe_stepper *steppers[LEVELS + 1];
    double *fields[LEVELS + 1], errors[LEVELS] = {0};
    for (int level = 0; level <= LEVELS; level++) {
        const int is_reference = level == LEVELS;
        steppers[level] =
            ready_stepper(problem->mesh, problem->operators,
                          is_reference ? ADVFE_SCHEME_EXPONENTIAL : chosen.scheme, chosen.mass,
                          is_reference ? interval : ldexp(chosen.step, -level));
        fields[level] = copy_field(problem->mesh, problem->start);
    }
    FILE *csv = open_history(problem, chosen);
    const int samples = (int)fmax(1, ceil(problem->end / interval - 1e-9));
    for (int sample = 1; sample <= samples; sample++) {
        const double time = sample == samples ? problem->end : sample * interval;
        for (int level = 0; level <= LEVELS; level++) {
            require(advfe_stepper_advance_to(steppers[level], fields[level], time));
        }
        fprintf(csv, "%g", time);
        for (int level = 0; level < LEVELS; level++) {
            errors[level] = relative_error(problem->mesh, problem->operators, chosen.mass,
                                           fields[level], fields[LEVELS]);
            fprintf(csv, ",%.6e", errors[level]);
        }
        fputc('\n', csv);
        progress(advfe_scheme_name(chosen.scheme), (double)sample / samples);
    }
    close_csv(csv);
    print_final_errors(chosen, errors);
    for (int level = 0; level <= LEVELS; level++) {
        advfe_stepper_free(steppers[level]);
        free(fields[level]);
    }
}

void run_histories(const model *problem, const method *chosen) {
    printf("\nThe error at t = %g, against the solution that is exact in time\n", problem->end);
    printf("  %-22s %-11s %-9s %-10s %-10s %-10s %s\n", "scheme", "mass", "step", "at step",
           "at step/2", "at step/4", "order");
    if (chosen) {
        run_history(problem, *chosen);
        return;
    }
    for (int i = 0; i < COUNT(figures); i++) {
        method figure = figures[i];
        figure.step /= problem->grid;
        run_history(problem, figure);
    }
}

/* Error against cost. Steps are not fused, or most schemes would cost what `exponential` does. */
#include "csv.h"
#include "model.h"
#include "program.h"
#include "steppers.h"
#include <math.h>
#include <stdlib.h>

typedef struct {
    double step, error, seconds;
    int64_t products, solves;
} outcome;

/* `fct` corrects its fluxes towards the consistent mass, so that is its reference. */
static advfe_mass mass_for(advfe_scheme scheme) {
    return scheme == ADVFE_SCHEME_FCT ? ADVFE_MASS_CONSISTENT : ADVFE_MASS_LUMPED;
}

static double *exact_solution(const model *problem, advfe_mass mass, double time) {
    double *field = copy_field(problem->mesh, problem->start);
    advfe_stepper *stepper =
        ready_stepper(problem->mesh, problem->operators, ADVFE_SCHEME_EXPONENTIAL, mass, time);
    require(advfe_stepper_advance(stepper, field, 1));
    advfe_stepper_free(stepper);
    return field;
}

static outcome measure(const model *problem, advfe_scheme scheme, double time, int64_t steps,
                       const double *reference) {
    outcome result = {.step = time / (double)steps, .error = INFINITY};
    double *field = copy_field(problem->mesh, problem->start);
    advfe_stepper *stepper =
        ready_stepper(problem->mesh, problem->operators, scheme, mass_for(scheme), result.step);
    require(advfe_stepper_set_option(stepper, ADVFE_OPTION_FUSE_STEPS, 0));
    const double start = seconds();
    const advfe_status status = advfe_stepper_advance(stepper, field, steps);
    result.seconds = seconds() - start;
    /* On a fine grid, the schemes that are never stable overflow. */
    if (status != ADVFE_ERROR_UNSTABLE || !is_never_stable(scheme)) {
        require(status);
        result.error =
            relative_error(problem->mesh, problem->operators, mass_for(scheme), field, reference);
    }
    require(advfe_stepper_counter(stepper, ADVFE_COUNTER_PRODUCTS, &result.products));
    require(advfe_stepper_counter(stepper, ADVFE_COUNTER_SOLVES, &result.solves));
    advfe_stepper_free(stepper);
    free(field);
    return result;
}

/* The fewest steps worth trying: of 4h where the scheme allows it. */
static int64_t fewest_steps(const model *problem, advfe_scheme scheme, double time) {
    if (scheme == ADVFE_SCHEME_EXPONENTIAL) {
        return 2; /* one step would repeat the reference bit for bit */
    }
    const double longest = (is_never_stable(scheme) ? 0.25 : 4.0) / problem->grid;
    advfe_stepper *stepper =
        ready_stepper(problem->mesh, problem->operators, scheme, mass_for(scheme), longest);
    const double step = halved_until_stable(stepper, scheme);
    advfe_stepper_free(stepper);
    return (int64_t)ceil(time / step);
}

/* Halves the step until the error is round-off or the steps are many. Returns the last run. */
static outcome refine(const model *problem, advfe_scheme scheme, double time,
                      const double *reference, FILE *csv) {
    const int64_t fewest = fewest_steps(problem, scheme, time);
    outcome last;
    int64_t steps = fewest;
    do {
        last = measure(problem, scheme, time, steps, reference);
        fprintf(csv, "%s,%g,%.6e,%.6f,%lld,%lld\n", advfe_scheme_name(scheme), last.step,
                last.error, last.seconds, (long long)last.products, (long long)last.solves);
        steps *= 2;
    } while (steps <= 8 * fewest && last.error > 1e-13 && last.step * problem->grid > 0.005);
    return last;
}

void run_cost(const model *problem) {
    const double time = problem->end / 5;
    double *references[] = {[ADVFE_MASS_CONSISTENT] =
                                exact_solution(problem, ADVFE_MASS_CONSISTENT, time),
                            [ADVFE_MASS_LUMPED] = exact_solution(problem, ADVFE_MASS_LUMPED, time)};
    printf("\nError and cost at t = %g, a step at a time, at the shortest step tried\n", time);
    printf("  %-22s %-6s %-10s %-9s %9s %9s %7s\n", "scheme", "order", "step", "error", "ms",
           "products", "solves");
    FILE *csv =
        open_csv(problem->folder, "cost.csv", "scheme,step,error,seconds,products,solves\n");
    for (int number = 0; number < advfe_scheme_count(); number++) {
        const advfe_scheme scheme = (advfe_scheme)number;
        progress(advfe_scheme_name(scheme), (double)number / advfe_scheme_count());
        const outcome last = refine(problem, scheme, time, references[mass_for(scheme)], csv);
        progress("", 1);
        char order[16] = "exact";
        if (advfe_scheme_order(scheme) > 0) {
            snprintf(order, sizeof order, "%d", advfe_scheme_order(scheme));
        }
        printf("  %-22s %-6s %-10.3g %-9.2e %9.1f %9lld %7lld\n", advfe_scheme_name(scheme), order,
               last.step, last.error, 1e3 * last.seconds, (long long)last.products,
               (long long)last.solves);
    }
    close_csv(csv);
    free(references[ADVFE_MASS_CONSISTENT]);
    free(references[ADVFE_MASS_LUMPED]);
}

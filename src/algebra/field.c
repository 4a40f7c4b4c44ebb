/* The public functions of fields. Each call has an algebra of its own, so that threads can share
 * the operators. */
#include "src/algebra/algebra.h"
#include "src/operators/arguments.h"

#include <advfe/field.h>

/* The arguments of any of them. */
typedef struct {
    const double *x, *y;
    advfe_point_function function;
    void *context;
    double *result;
} request;

/* `work` is two vectors of zeros. The result is written only on success. */
typedef advfe_status (*operation)(afe_algebra *algebra, request asked, double *const work[2]);

static advfe_status run(advfe_operators *operators, advfe_mass mass, operation operate,
                        request asked) {
    AFE_TRY(afe_check_same_enum(afe_ranks_of(operators), "mass", (int)mass, AFE_MASS_KINDS));
    afe_algebra *algebra = NULL;
    AFE_TRY(afe_algebra_create(operators, mass, 1, &algebra));
    double *work = NULL;
    advfe_status status = afe_algebra_ensure(algebra, 2, &work);
    if (status == ADVFE_OK) {
        status =
            operate(algebra, asked, (double *[]){work, work + afe_algebra_shape(algebra).length});
    }
    afe_free(work);
    afe_algebra_free(algebra);
    return status;
}

static advfe_status find_norm(afe_algebra *algebra, request asked, double *const work[2]) {
    double norm = 0;
    AFE_TRY(afe_algebra_import(algebra, "field", asked.x, work[0]));
    AFE_TRY(afe_algebra_norm(algebra, (afe_sum){.mass = 1}, work[0], &norm));
    *asked.result = norm;
    return ADVFE_OK;
}

advfe_status advfe_field_norm(advfe_operators *operators, advfe_mass mass, const double *field,
                              double *norm) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), norm);
    return run(operators, mass, find_norm, (request){.x = field, .result = norm});
}

static advfe_status find_inner_product(afe_algebra *algebra, request asked, double *const work[2]) {
    AFE_TRY(afe_algebra_import(algebra, "x", asked.x, work[0]));
    AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.mass = 1}, work[0], 0, work[1]));
    AFE_TRY(afe_algebra_import(algebra, "y", asked.y, work[0]));
    afe_algebra_weigh(algebra, work[0], work[1], asked.result);
    return ADVFE_OK;
}

advfe_status advfe_field_inner_product(advfe_operators *operators, advfe_mass mass, const double *x,
                                       const double *y, double *product) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), product);
    return run(operators, mass, find_inner_product, (request){.x = x, .y = y, .result = product});
}

static advfe_status find_integral(afe_algebra *algebra, request asked, double *const work[2]) {
    AFE_TRY(afe_algebra_import(algebra, "field", asked.x, work[0]));
    afe_algebra_integrate(algebra, work[0], asked.result);
    return ADVFE_OK;
}

advfe_status advfe_field_integral(advfe_operators *operators, const double *field,
                                  double *integral) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), integral);
    return run(operators, ADVFE_MASS_LUMPED, find_integral,
               (request){.x = field, .result = integral});
}

static advfe_status project(afe_algebra *algebra, request asked, double *const work[2]) {
    AFE_TRY(afe_agree(
        afe_algebra_ranks(algebra),
        afe_integrate_function(afe_algebra_space(algebra),
                               afe_flow_integrand(afe_algebra_flow(algebra), AFE_INTEGRAND_MASS),
                               asked.function, asked.context, work[0])));
    AFE_TRY(afe_algebra_divide(algebra, work[0], work[1], 1));
    afe_algebra_export(algebra, work[1], asked.result);
    return ADVFE_OK;
}

advfe_status advfe_field_project(advfe_operators *operators, advfe_mass mass,
                                 advfe_point_function function, void *context, double *field) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), function);
    AFE_TRY(afe_check_output(afe_ranks_of(operators), afe_space_of(operators), "field", field));
    return run(operators, mass, project,
               (request){.function = function, .context = context, .result = field});
}

#include "src/operators/algebra.h"

#include "lib/sparse/sweep.h"
#include "lib/vector.h"

#include <string.h>

void afe_algebra_init(afe_algebra *algebra, advfe_operators *operators, advfe_mass mass,
                      int fields) {
    const int64_t stride = operators->space.layout.stride;
    *algebra = (afe_algebra){.operators = operators,
                             .space = &operators->space,
                             .flow = &operators->flow,
                             .lumped = mass == ADVFE_MASS_LUMPED,
                             .fields = fields,
                             .stride = stride,
                             .length = stride * fields,
                             .tolerance = 1e-15,
                             .accuracy = 1e-8,
                             .learns = true,
                             .upcoming = 1};
}

void afe_algebra_release(afe_algebra *algebra) {
    algebra->operators->backend->release(algebra);
    afe_free(algebra->scratch);
    algebra->state = algebra->scratch = NULL;
}

void afe_algebra_follow(afe_algebra *algebra, afe_flow *flow) {
    if (flow != algebra->flow) {
        afe_algebra_release(algebra);
        memset(algebra->revision, 0, sizeof algebra->revision);
        algebra->flow = flow;
    }
}

advfe_status afe_algebra_ensure(const afe_algebra *algebra, int count, double **vectors) {
    if (*vectors) {
        return ADVFE_OK;
    }
    double *made = NULL;
    const advfe_status status = afe_agree(
        algebra->operators, AFE_NEW(made, algebra->length * count) ? ADVFE_OK : ADVFE_ERROR_MEMORY);
    if (status == ADVFE_OK) {
        *vectors = made;
    } else {
        afe_free(made);
    }
    return status;
}

advfe_status afe_algebra_require(afe_algebra *algebra, afe_flow_item item) {
    if (algebra->revision[item] != algebra->flow->revision) {
        AFE_TRY(afe_agree(algebra->operators, afe_flow_require(algebra->flow, item)));
        algebra->bound[item] = afe_largest(algebra->operators, algebra->flow->bound[item]);
        algebra->revision[item] = algebra->flow->revision;
    }
    return ADVFE_OK;
}

advfe_status afe_algebra_bound(afe_algebra *algebra, afe_flow_item item, double *bound) {
    if (algebra->lumped && item != AFE_COMPRESSION) {
        item = item == AFE_NORM_A ? AFE_NORM_A_LUMPED : AFE_NORM_Q_LUMPED;
    }
    AFE_TRY(afe_algebra_require(algebra, item));
    *bound = algebra->bound[item] *
             (item == AFE_COMPRESSION && !algebra->lumped ? afe_mass_spread(algebra->space) : 1);
    return ADVFE_OK;
}

advfe_status afe_algebra_share(const afe_algebra *algebra, bool add, double *x) {
    const afe_ranks *ranks = &algebra->operators->ranks;
    for (int field = 0; field < algebra->fields && ranks->share; field++) {
        AFE_TRY(ranks->share(ranks->context, add, x + field * algebra->stride));
    }
    return ADVFE_OK;
}

advfe_status afe_algebra_import(afe_algebra *algebra, const char *name, const double *nodal,
                                double *x) {
    AFE_TRY(afe_agree(algebra->operators,
                      afe_space_check(algebra->space, name, algebra->fields, 1, nodal)));
    afe_space_import(algebra->space, algebra->fields, nodal, x);
    return afe_algebra_share(algebra, false, x);
}

advfe_status afe_algebra_blend(afe_algebra *algebra, afe_sum sum, afe_blend *blend,
                               double *lumped) {
    const bool skew = afe_setting_is_skew(algebra->flow->setting);
    const double consistent = sum.consistent + (algebra->lumped ? 0 : sum.mass);
    const double weights[] = {
        [AFE_ADVECTION] = sum.advection - (skew ? sum.transposed : 0),
        [AFE_TRANSPOSED] = skew ? 0 : sum.transposed,
        [AFE_QUADRATIC] = sum.quadratic,
        [AFE_UPWIND] = sum.upwind,
    };
    *lumped = sum.lumped + (algebra->lumped ? sum.mass : 0);
    *blend = (afe_blend){consistent != 0, {consistent}, {algebra->space->mass}};
    for (afe_flow_item item = AFE_ADVECTION; item <= AFE_UPWIND; item++) {
        if (weights[item] != 0) {
            AFE_TRY(afe_algebra_require(algebra, item));
            blend->weights[blend->count] = weights[item];
            blend->values[blend->count++] = algebra->flow->matrix[item];
        }
    }
    return ADVFE_OK;
}

void afe_algebra_update(const afe_algebra *algebra, double a, const double *x, double b,
                        double *y) {
    afe_vector_combine(algebra->length, y, 2, (double[]){a, b}, (const double *[]){x, y});
}

advfe_status afe_algebra_multiply(afe_algebra *algebra, afe_sum sum, const double *x, double keep,
                                  double *load) {
    const afe_space *space = algebra->space;
    afe_blend blend;
    double lumped = 0;
    AFE_TRY(afe_algebra_blend(algebra, sum, &blend, &lumped));
    for (int k = 0; k < blend.count; k++) {
        afe_multiply(&space->layout, blend.values[k], algebra->fields, blend.weights[k], x, keep,
                     load);
        keep = 1;
    }
    if (sum.custom != 0) {
        afe_multiply(&algebra->custom->layout, algebra->custom->values, algebra->fields, sum.custom,
                     x, keep, load);
        keep = 1;
    }
    for (int64_t first = 0; first < algebra->length && (lumped != 0 || keep != 1);
         first += algebra->stride) {
        afe_vector_scale(algebra->stride, load + first, lumped, space->lumped, x + first, keep);
    }
    algebra->counters[ADVFE_COUNTER_PRODUCTS] += blend.count + (sum.custom != 0);
    return ADVFE_OK;
}

advfe_status afe_algebra_solve(afe_algebra *algebra, afe_equation equation) {
    algebra->counters[ADVFE_COUNTER_SOLVES] +=
        !(algebra->lumped && afe_is_mass_alone(equation.system));
    return algebra->operators->backend->solve(algebra, &equation);
}

advfe_status afe_algebra_divide(afe_algebra *algebra, const double *load, double *x) {
    return afe_algebra_solve(algebra, (afe_equation){.system = {.mass = 1}, .b = {load}, .x = {x}});
}

advfe_status afe_algebra_recur(afe_algebra *algebra, afe_sum sum, int64_t count,
                               const afe_term *terms, double **x, double **y, const double *b) {
    const afe_backend *backend = algebra->operators->backend;
    if (backend->sweep && algebra->lumped && sum.custom == 0) {
        AFE_TRY(
            backend->sweep(algebra, sum, (afe_operands){.x = *x, .y = *y, .b = b}, count, terms));
        if (count % 2) {
            afe_vector_swap(x, y);
        }
        return ADVFE_OK;
    }
    AFE_TRY(afe_algebra_ensure(algebra, 2, &algebra->scratch));
    double *load = algebra->scratch, *product = load + algebra->length;
    for (const afe_term *term = terms; term < terms + count; term++) {
        AFE_TRY(afe_algebra_multiply(algebra, sum, *x, 0, load));
        AFE_TRY(afe_algebra_divide(algebra, load, product));
        afe_vector_combine(algebra->length, *y, 4,
                           (double[]){term->product, term->constant, term->previous, term->current},
                           (const double *[]){product, b, *y, *x});
        afe_vector_swap(x, y);
    }
    return ADVFE_OK;
}

static void dot(const afe_algebra *algebra, const double *x, const double *load,
                int64_t load_stride, double *sums) {
    for (int field = 0; field < algebra->fields; field++) {
        sums[field] = afe_vector_dot(algebra->space->size, NULL, x + field * algebra->stride,
                                     load + field * load_stride);
    }
    afe_reduce(algebra->operators, AFE_SUM, algebra->fields, sums);
}

void afe_algebra_weigh(const afe_algebra *algebra, const double *x, const double *load,
                       double *sums) {
    dot(algebra, x, load, 0, sums);
}

static advfe_status square(afe_algebra *algebra, afe_sum sum, const double *x, double *squares) {
    if ((algebra->lumped || sum.mass == 0) && sum.quadratic == 0) {
        for (int field = 0; field < algebra->fields; field++) {
            const double *one = x + field * algebra->stride;
            squares[field] = (sum.mass + sum.lumped) *
                             afe_vector_dot(algebra->space->size, algebra->space->lumped, one, one);
        }
        afe_reduce(algebra->operators, AFE_SUM, algebra->fields, squares);
        return ADVFE_OK;
    }
    AFE_TRY(afe_algebra_ensure(algebra, 2, &algebra->scratch));
    AFE_TRY(afe_algebra_multiply(algebra, sum, x, 0, algebra->scratch));
    dot(algebra, x, algebra->scratch, algebra->stride, squares);
    return ADVFE_OK;
}

/* The squares of the fields after each has been divided by its largest value. */
static advfe_status scaled_square(afe_algebra *algebra, afe_sum sum, const double *x,
                                  double *largest, double *squares) {
    AFE_TRY(afe_algebra_ensure(algebra, 2, &algebra->scratch));
    double *scaled = algebra->scratch + algebra->length;
    for (int field = 0; field < algebra->fields; field++) {
        largest[field] = afe_vector_largest(algebra->space->size, x + field * algebra->stride);
    }
    afe_reduce(algebra->operators, AFE_MAXIMUM, algebra->fields, largest);
    for (int field = 0; field < algebra->fields; field++) {
        largest[field] = fmax(largest[field], 0x1p-1000);
        afe_vector_combine(algebra->stride, scaled + field * algebra->stride, 1,
                           (double[]){1 / fmin(largest[field], 0x1p1023)},
                           (const double *[]){x + field * algebra->stride});
    }
    return square(algebra, sum, scaled, squares);
}

advfe_status afe_algebra_norm(afe_algebra *algebra, afe_sum sum, const double *x, double *norms) {
    const int fields = algebra->fields;
    double largest[ADVFE_MAX_FIELDS];
    bool safe = true;
    AFE_TRY(square(algebra, sum, x, norms));
    for (int field = 0; field < fields; field++) {
        safe = safe && norms[field] > 1e-250 && isfinite(norms[field]);
        largest[field] = 1;
    }
    if (!safe) {
        AFE_TRY(scaled_square(algebra, sum, x, largest, norms));
    }
    for (int field = 0; field < fields; field++) {
        norms[field] = fmin(largest[field], 0x1p1023) * sqrt(norms[field]);
    }
    return ADVFE_OK;
}

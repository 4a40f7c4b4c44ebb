#include "lib/vector.h"
#include "src/operators/algebra.h"

#include <advfe/field.h>

enum { MOST_POINTS = 15, BATCH_CELLS = 1024, BATCH_POINTS = MOST_POINTS * BATCH_CELLS };

/* A symmetric rule of degree 5 with positive weights, in barycentric coordinates. */
typedef struct {
    int count;
    double weight[MOST_POINTS];
    double hat[MOST_POINTS][4];
} rule;

/* Adds every point that has `special` at so many corners, and equal shares of the rest elsewhere.
 */
static void add_orbit(rule *made, int corners, int specials, double special, double weight) {
    for (unsigned chosen = 0; chosen < 1U << corners; chosen++) {
        if (__builtin_popcount(chosen) == specials) {
            for (int k = 0; k < corners; k++) {
                made->hat[made->count][k] =
                    chosen >> k & 1 ? special : (1 - specials * special) / (corners - specials);
            }
            made->weight[made->count++] = weight;
        }
    }
}

/* The rules of Gauss, Radon and Stroud, with 3, 7 and 15 points. */
static rule rule_for(int corners) {
    const double root = sqrt(15);
    rule made = {0};
    add_orbit(&made, corners, 0, 0, corners == 2 ? 4.0 / 9 : corners == 3 ? 9.0 / 40 : 16.0 / 135);
    if (corners == 2) {
        add_orbit(&made, 2, 1, (5 + root) / 10, 5.0 / 18);
    } else if (corners == 3) {
        add_orbit(&made, 3, 2, (6 - root) / 21, (155 - root) / 1200);
        add_orbit(&made, 3, 2, (6 + root) / 21, (155 + root) / 1200);
    } else {
        add_orbit(&made, 4, 3, (7 - root) / 34, (2665 + 14 * root) / 37800);
        add_orbit(&made, 4, 3, (7 + root) / 34, (2665 - 14 * root) / 37800);
        add_orbit(&made, 4, 2, (5 - root) / 20, 10.0 / 189);
    }
    return made;
}

typedef struct {
    const afe_space *space;
    rule quadrature;
    advfe_point_function function;
    void *context;
    double *points, *values;
} sampling;

static advfe_status sample(const sampling *job, afe_range cells) {
    const afe_space *space = job->space;
    const int dimension = space->dimension;
    int32_t count = 0;
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        for (int q = 0; q < job->quadrature.count; q++, count++) {
            for (int a = 0; a < dimension; a++) {
                double sum = 0;
                for (int k = 0; k < space->corners; k++) {
                    sum += job->quadrature.hat[q][k] *
                           space->coordinates[(int64_t)space->cells[cell * space->corners + k] *
                                                  dimension +
                                              a];
                }
                job->points[count * dimension + a] = sum;
            }
            job->values[count] = 0;
        }
    }
    const int code = job->function(count, job->points, job->values, job->context);
    if (code != 0) {
        return AFE_FAIL(ADVFE_ERROR_CALLBACK, "the function to project returned %d", code);
    }
    const int64_t place = afe_vector_find_nonfinite(count, job->values);
    if (place >= 0) {
        return AFE_FAIL(
            ADVFE_ERROR_ARGUMENT, "the function to project is %g in cell %d; it must be finite",
            job->values[place],
            space->mesh_cell[cells.begin + place / job->quadrature.count] + space->index_base);
    }
    return ADVFE_OK;
}

static void add_moments(const sampling *job, afe_range cells, double *load) {
    const afe_space *space = job->space;
    const double *value = job->values;
    for (int64_t cell = cells.begin; cell < cells.end; cell++, value += job->quadrature.count) {
        const int32_t *points = space->cells + cell * space->corners;
        const double measure =
            afe_simplex_of(space->dimension, space->corners, space->coordinates, points).measure;
        for (int k = 0; k < space->corners; k++) {
            double sum = 0;
            for (int q = 0; q < job->quadrature.count; q++) {
                sum += job->quadrature.weight[q] * job->quadrature.hat[q][k] * value[q];
            }
            load[afe_space_row(space, points[k])] += measure * sum;
        }
    }
}

static advfe_status integrate(sampling job, double *load) {
    if (!AFE_NEW(job.values, 4 * BATCH_POINTS)) {
        return ADVFE_ERROR_MEMORY;
    }
    job.points = job.values + BATCH_POINTS;
    advfe_status status = ADVFE_OK;
    for (int64_t first = 0; first < job.space->cell_count && status == ADVFE_OK;
         first += BATCH_CELLS) {
        const afe_range cells = {first, afe_min(first + BATCH_CELLS, job.space->cell_count)};
        status = sample(&job, cells);
        add_moments(&job, cells, load);
    }
    afe_free(job.values);
    return status;
}

static advfe_status project(afe_algebra *algebra, sampling job, double *field) {
    AFE_TRY(afe_algebra_ensure(algebra, 2, &algebra->scratch));
    double *load = algebra->scratch, *value = load + algebra->length;
    AFE_TRY(afe_agree(algebra->operators, integrate(job, load)));
    AFE_TRY(afe_algebra_divide(algebra, load, value));
    afe_space_export(job.space, 1, value, field);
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
    const advfe_status status = project(&algebra,
                                        (sampling){.space = algebra.space,
                                                   .quadrature = rule_for(algebra.space->corners),
                                                   .function = function,
                                                   .context = context},
                                        field);
    afe_algebra_release(&algebra);
    return status;
}

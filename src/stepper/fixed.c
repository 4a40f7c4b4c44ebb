#include "src/stepper/fixed.h"

#include "src/stepper/range/checks.h"

#include <string.h>

/* Through these points, a polynomial keeps the order of Gauss's rule with one point less. */
static const double lobatto[AFE_MOST_POINTS + 1][AFE_MOST_POINTS + 1] = {
    {0},
    {0, 1},
    {0, 0.5, 1},
    {0, 0.27639320225002103036, 0.72360679774997896964, 1},
    {0, 0.17267316464601142810, 0.5, 0.82732683535398857190, 1},
};

/* As a share of half a step. */
static const double near_corner = 1e-6;

void afe_fixed_release(afe_fixed *fixed) {
    afe_free(fixed->values);
    afe_free(fixed->load.vectors);
    afe_free(fixed->lack);
    afe_free(fixed->corners);
    *fixed = (afe_fixed){0};
}

/* The place in a vector of the first fixed node from `place` on, or the vector's length. */
static int64_t next_fixed(const afe_algebra *algebra, int64_t place) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    const bool *is_fixed = afe_algebra_flow(algebra)->setting.is_fixed_row;
    for (int64_t first = place - place % shape.stride; first < shape.length;
         first += shape.stride) {
        const int64_t row = afe_min(afe_max(place - first, 0), shape.rows);
        const bool *found = memchr(is_fixed + row, true, (size_t)(shape.rows - row));
        if (found) {
            return first + (found - is_fixed);
        }
    }
    return shape.length;
}

#define FOR_FIXED(place, algebra)                                                                  \
    for (int64_t place = next_fixed(algebra, 0); (place) < afe_algebra_shape(algebra).length;      \
         (place) = next_fixed(algebra, (place) + 1))

/* x = values at the fixed nodes; or zero for NULL. */
static void put(const afe_algebra *algebra, const double *values, double *x) {
    FOR_FIXED(place, algebra) {
        x[place] = values ? values[place] : 0;
    }
}

static const double *values_at(const afe_fixed *fixed, const afe_algebra *algebra, int point) {
    return fixed->values + point * afe_algebra_shape(algebra).length;
}

static advfe_status sample_at(afe_forcing *forcing, afe_algebra *algebra, double time,
                              double *values) {
    AFE_TRY(afe_forcing_sample_inflow(forcing, algebra, time));
    AFE_TRY(afe_ranges_check_fixed(forcing->ranges, algebra, forcing->inflow.values, time));
    memset(values, 0, (size_t)afe_algebra_shape(algebra).length * sizeof *values);
    put(algebra, forcing->inflow.values, values);
    return ADVFE_OK;
}

advfe_status afe_fixed_plan_halves(afe_fixed *fixed, afe_forcing *forcing, afe_algebra *algebra,
                                   double time, double length) {
    const int64_t size = afe_algebra_shape(algebra).length;
    AFE_TRY(afe_algebra_ensure(algebra, 3, &fixed->corners));
    double *first = fixed->corners, *middle = first + size, *last = middle + size;
    AFE_TRY(sample_at(forcing, algebra, time, first));
    AFE_TRY(sample_at(forcing, algebra, time + length, last));
    const double *early = forcing->inflow.values + size, *late = early + size;
    FOR_FIXED(place, algebra) {
        middle[place] = early[place] + late[place] - (first[place] + last[place]) / 2;
    }
    fixed->whole_time = time;
    fixed->whole_length = length;
    return ADVFE_OK;
}

static void follow_plan(const afe_fixed *fixed, const afe_algebra *algebra, double time,
                        double *values) {
    const int64_t size = afe_algebra_shape(algebra).length;
    const double from_middle = 2 * (time - fixed->whole_time) / fixed->whole_length - 1;
    /* Only rounding keeps the ends of the step from being corners. */
    const double share = fabs(from_middle) > 1 - near_corner ? 1 : fabs(from_middle);
    const double *middle = fixed->corners + size;
    const double *end = from_middle < 0 ? middle - size : middle + size;
    memset(values, 0, (size_t)size * sizeof *values);
    FOR_FIXED(place, algebra) {
        values[place] = (1 - share) * middle[place] + share * end[place];
    }
}

static advfe_status sample(afe_fixed *fixed, afe_forcing *forcing, afe_algebra *algebra,
                           const afe_held_step *held) {
    const int64_t length = afe_algebra_shape(algebra).length;
    fixed->degree = forcing->inflow.callback.function ? held->step.load->points : 0;
    for (int point = 0; point <= fixed->degree; point++) {
        const double time = held->time + lobatto[fixed->degree][point] * held->step.length;
        double *values = fixed->values + point * length;
        if (held->is_planned) {
            follow_plan(fixed, algebra, time, values);
        } else {
            AFE_TRY(sample_at(forcing, algebra, time, values));
        }
    }
    return ADVFE_OK;
}

static void widen_inflow(const afe_fixed *fixed, afe_forcing *forcing, const afe_algebra *algebra) {
    const afe_vector_shape shape = afe_algebra_shape(algebra);
    double negated_lowest[ADVFE_MAX_FIELDS], highest[ADVFE_MAX_FIELDS];
    for (int field = 0; field < shape.fields; field++) {
        negated_lowest[field] = -forcing->gains[field].inflow.lowest;
        highest[field] = forcing->gains[field].inflow.highest;
    }
    for (int point = 0; point <= fixed->degree; point++) {
        FOR_FIXED(place, algebra) {
            const double value = values_at(fixed, algebra, point)[place];
            const int64_t field = place / shape.stride;
            negated_lowest[field] = fmax(negated_lowest[field], -value);
            highest[field] = fmax(highest[field], value);
        }
    }
    afe_reduce(afe_algebra_ranks(algebra), AFE_MAXIMUM, shape.fields, negated_lowest);
    afe_reduce(afe_algebra_ranks(algebra), AFE_MAXIMUM, shape.fields, highest);
    for (int field = 0; field < shape.fields; field++) {
        forcing->gains[field].inflow.lowest = -negated_lowest[field];
        forcing->gains[field].inflow.highest = highest[field];
    }
}

/* The weights of the samples in g, and in its derivative, at a share of the step. */
static void weigh_samples(int degree, double share, double *values, double *slopes) {
    const double *points = lobatto[degree];
    for (int k = 0; k <= degree; k++) {
        values[k] = 1;
        slopes[k] = 0;
        for (int other = 0; other <= degree; other++) {
            if (other != k) {
                const double gap = points[k] - points[other],
                             factor = (share - points[other]) / gap;
                slopes[k] = slopes[k] * factor + values[k] / gap;
                values[k] *= factor;
            }
        }
    }
}

static void combine_samples(const afe_fixed *fixed, const afe_algebra *algebra,
                            const double *weights, double *out) {
    const double *samples[AFE_MOST_POINTS + 1];
    for (int point = 0; point <= fixed->degree; point++) {
        samples[point] = values_at(fixed, algebra, point);
    }
    afe_algebra_combine(algebra, out, fixed->degree + 1, weights, samples);
}

/* The load of the free nodes at each Gauss point: the forcing's, less Kg + Bg'. */
static advfe_status lift(afe_fixed *fixed, afe_run *run, const afe_held_step *held) {
    afe_algebra *algebra = run->algebra;
    const afe_step step = held->step;
    const int64_t length = afe_algebra_shape(algebra).length;
    double *g = run->work[0];
    /* Under a plan the forcing's load is constant, but Kg is linear. */
    const int points = held->is_planned ? 2 : step.load->points;
    const int64_t next_load = held->is_planned ? 0 : length;
    afe_load_interpolate(&fixed->load, points);
    for (int k = 0; k < points; k++) {
        double values[AFE_MOST_POINTS + 1], slopes[AFE_MOST_POINTS + 1];
        double *load = fixed->load.vectors + k * length;
        weigh_samples(fixed->degree, afe_gauss_point(points, k), values, slopes);
        afe_algebra_update(algebra, 1, step.load->vectors + k * next_load, 0, load);
        combine_samples(fixed, algebra, values, g);
        AFE_TRY(
            afe_algebra_multiply(algebra, (afe_sum){.advection = -1, .whole = true}, g, 1, load));
        if (fixed->degree > 0) {
            combine_samples(fixed, algebra, slopes, g);
            AFE_TRY(afe_algebra_multiply(
                algebra, (afe_sum){.mass = -1 / step.length, .whole = true}, g, 1, load));
        }
        put(algebra, NULL, load);
    }
    return ADVFE_OK;
}

/* Sets the fixed nodes of z at once, which takes this much of their own mass. */
static void impose(afe_fixed *fixed, afe_run *run, const double *values, const afe_masses *masses) {
    const int64_t stride = afe_algebra_shape(run->algebra).stride;
    FOR_FIXED(place, run->algebra) {
        fixed->lack[place] += masses->lumped[place % stride] * (values[place] - run->z[place]);
        run->z[place] = values[place];
    }
}

advfe_status afe_fixed_begin(afe_fixed *fixed, afe_forcing *forcing, afe_run *run,
                             const afe_held_step *held, afe_step *step) {
    afe_algebra *algebra = run->algebra;
    AFE_TRY(afe_algebra_ensure(algebra, AFE_MOST_POINTS + 1, &fixed->values));
    AFE_TRY(afe_algebra_ensure(algebra, AFE_MOST_POINTS, &fixed->load.vectors));
    AFE_TRY(afe_algebra_ensure(algebra, 1, &fixed->lack));
    AFE_TRY(sample(fixed, forcing, algebra, held));
    if (afe_forcing_has_inflow(forcing, algebra)) {
        widen_inflow(fixed, forcing, algebra);
    }
    memset(fixed->lack, 0, (size_t)afe_algebra_shape(algebra).length * sizeof *fixed->lack);
    impose(fixed, run, values_at(fixed, algebra, 0), held->start_masses);
    afe_algebra_update(algebra, 1, run->z, 0, held->start);
    if (run->scheme->method->steps_fixed_nodes) {
        step->fixed_values = values_at(fixed, algebra, fixed->degree);
        return ADVFE_OK;
    }
    step->load = &fixed->load;
    put(algebra, NULL, run->z);
    return lift(fixed, run, held);
}

/* B(z⁺ − z) + τ(Kz̄ − the mean load), and what the change of the masses adds to that. */
static advfe_status find_lack(afe_fixed *fixed, afe_run *run, const afe_held_step *held) {
    afe_algebra *algebra = run->algebra;
    const afe_step step = held->step;
    const int64_t stride = afe_algebra_shape(algebra).stride;
    double *change = run->work[0], *lack = run->work[1], weights[AFE_MOST_POINTS];
    for (int k = 0; k < step.load->points; k++) {
        weights[k] = afe_gauss_weight(step.load->points, k);
    }
    afe_algebra_combine(algebra, change, 2, (double[]){1, -1},
                        (const double *[]){run->z, held->start});
    AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.mass = 1, .whole = true}, change, 0, lack));
    AFE_TRY(afe_algebra_multiply(algebra, (afe_sum){.advection = step.length, .whole = true},
                                 step.mean, 1, lack));
    afe_load_add(algebra, step.load, -step.length, weights, 1, lack);
    FOR_FIXED(place, algebra) {
        const int64_t row = place % stride;
        const double growth = held->end_masses->lumped[row] - held->start_masses->lumped[row];
        const double middle = (held->start[place] + run->z[place]) / 2;
        fixed->lack[place] += lack[place] + growth * (middle - step.mean[place]);
    }
    return ADVFE_OK;
}

advfe_status afe_fixed_end(afe_fixed *fixed, afe_run *run, const afe_held_step *held) {
    afe_algebra *algebra = run->algebra;
    const double *last = values_at(fixed, algebra, fixed->degree);
    if (run->scheme->method->steps_fixed_nodes) {
        impose(fixed, run, last, held->end_masses);
        return ADVFE_OK;
    }
    /* Gauss's rule with as many points as g's degree gives its mean exactly. */
    const int points = (int)afe_max(fixed->degree, 1);
    double mean[AFE_MOST_POINTS + 1] = {0};
    for (int k = 0; k < points; k++) {
        double values[AFE_MOST_POINTS + 1], slopes[AFE_MOST_POINTS + 1];
        weigh_samples(fixed->degree, afe_gauss_point(points, k), values, slopes);
        for (int point = 0; point <= fixed->degree; point++) {
            mean[point] += afe_gauss_weight(points, k) * values[point];
        }
    }
    combine_samples(fixed, algebra, mean, run->work[0]);
    put(algebra, run->work[0], held->step.mean);
    put(algebra, last, run->z);
    return find_lack(fixed, run, held);
}

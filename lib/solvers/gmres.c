#include "lib/solvers/iteration.h"
#include "lib/sparse/sweep.h"
#include "lib/vector.h"

#include <complex.h>

typedef struct {
    double *part[2];
} vector;

/* The solve of one field. */
typedef struct {
    const afe_iteration *job;
    int parts;
    int64_t size;
    vector b, x;
} problem;

static vector basis(const problem *one, int k) {
    const int64_t stride = one->job->layout->stride;
    double *first = one->job->work + stride * k * one->parts;
    return (vector){{first, first + (one->parts - 1) * stride}};
}

static void apply_part(const problem *one, afe_shifted matrix, double sign, double *x, double keep,
                       double *y) {
    afe_sweep((afe_operands){one->job->layout, matrix.values, 1, x, y, NULL, NULL}, 1,
              &(afe_term){sign * matrix.weight, sign * matrix.shift, keep, 0});
}

static void apply(const problem *one, vector x, vector y) {
    for (int part = 0; part < one->parts; part++) {
        apply_part(one, one->job->real, 1, x.part[part], 0, y.part[part]);
        if (one->parts == 2) {
            apply_part(one, one->job->imaginary, part ? 1 : -1, x.part[1 - part], 1, y.part[part]);
        }
    }
    ++*one->job->iterations;
}

/* y = keep × y + weight × x. They are distinct, or the weight is real. */
static void update(const problem *one, double keep, vector y, double complex weight, vector x) {
    for (int part = 0; part < one->parts; part++) {
        afe_vector_combine(one->size, y.part[part], one->parts + 1,
                           (double[]){keep, creal(weight), part ? cimag(weight) : -cimag(weight)},
                           (const double *[]){y.part[part], x.part[part], x.part[1 - part]});
    }
}

static double complex inner(const problem *one, vector x, vector y) {
    double sums[2] = {0};
    for (int i = 0; i < one->parts; i++) {
        for (int j = 0; j < one->parts; j++) {
            sums[i != j] += (i > j ? -1 : 1) *
                            afe_vector_dot(one->size, one->job->weight, x.part[i], y.part[j]);
        }
    }
    return sums[0] + I * sums[1];
}

static double norm(const problem *one, vector x) {
    double length = 0;
    for (int part = 0; part < one->parts; part++) {
        length =
            hypot(length, afe_vector_distance(one->size, one->job->weight, x.part[part], NULL));
    }
    return length;
}

static void precondition(const problem *one, vector x) {
    for (int part = 0; part < one->parts && one->job->precondition; part++) {
        one->job->precondition(one->job->context, x.part[part]);
    }
}

/* One cycle, from a residual of the given length in the first basis vector. */
static void cycle(const problem *one, double length, double goal) {
    double complex columns[AFE_GMRES_BASIS][AFE_GMRES_BASIS], cosine[AFE_GMRES_BASIS];
    double complex right[AFE_GMRES_BASIS + 1] = {length};
    double sine[AFE_GMRES_BASIS];
    int count = 0;
    for (; count < AFE_GMRES_BASIS && cabs(right[count]) > goal; count++) {
        double complex *column = columns[count];
        const vector next = basis(one, count + 1);
        update(one, 1 / length, basis(one, count), 0, next);
        apply(one, basis(one, count), next);
        precondition(one, next);
        for (int k = 0; k <= count; k++) {
            column[k] = inner(one, basis(one, k), next);
            update(one, 1, next, -column[k], basis(one, k));
        }
        length = norm(one, next);
        for (int k = 0; k < count; k++) {
            const double complex upper = conj(cosine[k]) * column[k] + sine[k] * column[k + 1];
            column[k + 1] = cosine[k] * column[k + 1] - sine[k] * column[k];
            column[k] = upper;
        }
        const double radius = hypot(cabs(column[count]), length);
        cosine[count] = column[count] / radius;
        sine[count] = length / radius;
        column[count] = radius;
        right[count + 1] = -sine[count] * right[count];
        right[count] *= conj(cosine[count]);
    }
    for (int k = count - 1; k >= 0; k--) {
        right[k] /= creal(columns[k][k]);
        for (int i = 0; i < k; i++) {
            right[i] -= columns[k][i] * right[k];
        }
        update(one, 1, one->x, right[k], basis(one, k));
    }
}

/* The error allowed is relative to the solution too, since the caller's reference may be zero. */
static advfe_status solve_field(const problem *one, double allowed) {
    /* A preconditioner that helps at all needs few cycles, but may be linear only to single
     * precision. */
    const bool is_plain = !one->job->precondition;
    const int most_cycles = is_plain ? AFE_MOST_ITERATIONS / AFE_GMRES_BASIS : 50;
    const int patience = is_plain ? 100 : 5;
    const double cycle_reduction = is_plain ? 0x1p-50 : 0x1p-20;
    const afe_ellipse spectrum = one->job->spectrum;
    update(one, 0, one->x, 0, one->b);
    update(one, 0, basis(one, 0), 1, one->b);
    precondition(one, basis(one, 0));
    const double first = norm(one, basis(one, 0)), least_goal = 1e-305;
    double length = first, last = INFINITY;
    for (int cycles = 0; cycles < most_cycles && isfinite(length); cycles++) {
        const double solution = cycles > 0 ? norm(one, one->x) : 0;
        const double rounding = afe_iteration_floor(spectrum) * spectrum.low * solution;
        const double goal =
            fmax(fmax(allowed, one->job->tolerance * solution) * spectrum.low, least_goal);
        if (length <= goal || (length > 0.9 * last && length <= fmin(rounding, 1e-8 * first))) {
            return ADVFE_OK;
        }
        /* Give up early if, at the pace so far, the limit would come first. */
        if (cycles >= patience && log(length / first) / cycles > log(goal / first) / most_cycles) {
            break;
        }
        last = length;
        cycle(one, length, fmax(goal / 2, cycle_reduction * length));
        apply(one, one->x, basis(one, 0));
        update(one, -1, basis(one, 0), 1, one->b);
        precondition(one, basis(one, 0));
        length = norm(one, basis(one, 0));
    }
    return AFE_FAIL(ADVFE_ERROR_SOLVER,
                    "the iteration does not converge: its residual stays at %.3g of the first; "
                    "take a shorter step, or ADVFE_SOLVER_DIRECT",
                    length / first);
}

advfe_status afe_gmres_solve(const afe_iteration *job) {
    problem one = {
        .job = job, .parts = job->imaginary.values ? 2 : 1, .size = job->layout->graph.size};
    for (int field = 0; field < job->unknowns.fields; field++) {
        for (int part = 0; part < 2; part++) {
            one.b.part[part] =
                (double *)job->unknowns.b[part % one.parts] + field * job->layout->stride;
            one.x.part[part] = job->unknowns.x[part % one.parts] + field * job->layout->stride;
        }
        AFE_TRY(solve_field(&one, job->allowed[field]));
    }
    return ADVFE_OK;
}

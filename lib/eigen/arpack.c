#include "lib/eigen/eigen.h"
#include "lib/fork.h"
#include "lib/scalar.h"
#include "lib/vector.h"

#include <math.h>
#include <string.h>

#include AFE_ARPACK_HEADER

enum { TINY = 64, SCOUT_STEPS = 18, MOST_BASIS = 48, SCRATCH = MOST_BASIS * (MOST_BASIS + 8) };

/* A small basis is cheap, but stalls on a cluster of more eigenvalues than it keeps. */
static const struct {
    a_int basis, restarts;
    int least_degree;
} attempts[] = {{16, 24, 1}, {MOST_BASIS, 1000, 7}};

/* ARPACK keeps its state in static variables, which it sets anew for each problem. */
static afe_lock arpack_lock;

/* ARPACK sees a Chebyshev polynomial of B⁻¹N that is small below a cut and 1 at an estimate of the
 * largest eigenvalue. That spreads the crowded top of the spectrum, and saves most of ARPACK's
 * dense work. The degree is odd, so that whatever lies below the low end turns negative. */
typedef struct {
    const afe_pencil *pencil;
    int degree;
    a_int basis, restarts;
    double accuracy, centre, radius, estimate;
    double *x, *y, *product, *solved;
} filter;

static advfe_status apply_filter(filter with, const double *in, double *out) {
    const afe_pencil *pencil = with.pencil;
    const double place = (with.estimate - with.centre) / with.radius;
    double ratio = 0; /* of Tₖ₋₁ to Tₖ at the estimate */
    memcpy(with.x, in, (size_t)pencil->size * sizeof *in);
    for (int k = 0; k < with.degree; k++) {
        const double next = k == 0 ? 1 / place : 1 / (2 * place - ratio);
        const double weight = (k == 0 ? 1 : 2) * next / with.radius;
        AFE_TRY(pencil->apply(pencil->context, with.x, pencil->solve ? with.product : with.solved));
        if (pencil->solve) {
            AFE_TRY(pencil->solve(pencil->context, with.product, with.solved));
        }
        afe_vector_combine(pencil->size, with.y, 3,
                           (double[]){weight, -weight * with.centre, -next * ratio},
                           (const double *[]){with.solved, with.x, with.y});
        afe_vector_swap(&with.x, &with.y);
        ratio = next;
    }
    /* ARPACK would print, or end the process, on a NaN. */
    if (!isfinite(afe_vector_dot(pencil->size, NULL, with.x, with.x))) {
        return AFE_FAIL(ADVFE_ERROR_SOLVER, "an eigenvalue problem overflowed");
    }
    memcpy(out, with.x, (size_t)pencil->size * sizeof *out);
    return ADVFE_OK;
}

/* Maps the unknowns at `in`, which it leaves in x, into y. */
static advfe_status map_padded(filter with, afe_map map, const double *in) {
    memcpy(with.x, in, (size_t)with.pencil->size * sizeof *in);
    return afe_pencil_map(with.pencil, map, with.x, with.y);
}

/* From a start in `vector`, leaves the eigenvector there. `memory` is basis + 4 vectors. */
static advfe_status run_arpack(filter with, double *vector, double *memory) {
    const afe_pencil *pencil = with.pencil;
    const a_int size = (a_int)pencil->size;
    const size_t bytes = (size_t)size * sizeof *vector;
    const char *kind = pencil->mass ? "G" : "I";
    /* The filter stretches the top of the spectrum by about the square of its degree. */
    const double tolerance = fmin(0.4 * with.accuracy * with.degree * with.degree, 1e-2);
    double *residual = memory, *work = memory + size, *basis = work + 3 * pencil->size;
    double scratch[SCRATCH] = {0}, ritz[MOST_BASIS] = {0};
    a_int request = 0, info = 1, places[14] = {0}, chosen[MOST_BASIS] = {0};
    a_int settings[11] = {[0] = 1, [2] = with.restarts, [3] = 1, [6] = pencil->mass ? 3 : 1};
    memcpy(residual, vector, bytes);
    for (;;) {
        dsaupd_c(&request, kind, size, "LA", 1, tolerance, residual, with.basis, basis, size,
                 settings, places, work, scratch, SCRATCH, &info);
        if (request == 2) {
            AFE_TRY(map_padded(with, pencil->mass, work + places[0] - 1));
            memcpy(work + places[1] - 1, with.y, bytes);
        } else if (request == 1 || request == -1) {
            AFE_TRY(apply_filter(with, work + places[0] - 1, work + places[1] - 1));
        } else {
            break;
        }
    }
    if (info == 0) {
        dseupd_c(1, "A", chosen, ritz, vector, size, 0, kind, size, "LA", 1, tolerance, residual,
                 with.basis, basis, size, settings, places, work, scratch, SCRATCH, &info);
    }
    if (info != 0 || settings[4] < 1) {
        return AFE_FAIL(
            ADVFE_ERROR_SOLVER,
            "ARPACK did not converge (info %d); the guaranteed bounds need no eigenvalue",
            (int)info);
    }
    return ADVFE_OK;
}

static advfe_status refine(filter with, double *memory, double *value) {
    const afe_pencil *pencil = with.pencil;
    double *vector = memory + (with.basis + 4) * pencil->size;
    afe_pencil_noise(pencil, vector);
    AFE_TRY(map_padded(with, pencil->solve, vector));
    memcpy(vector, with.y, (size_t)pencil->size * sizeof *vector);
    afe_lock_take(&arpack_lock);
    const advfe_status status = run_arpack(with, vector, memory);
    afe_lock_give_back(&arpack_lock);
    AFE_TRY(status);
    AFE_TRY(map_padded(with, pencil->mass, vector));
    const double square = afe_vector_dot(pencil->size, NULL, with.x, with.y);
    AFE_TRY(map_padded(with, pencil->apply, vector));
    *value = afe_vector_dot(pencil->size, NULL, with.x, with.y) / square;
    if (!(*value >= with.estimate - 10 * with.accuracy * with.radius)) {
        return AFE_FAIL(ADVFE_ERROR_SOLVER,
                        "ARPACK's largest eigenvalue, %.9g, is below a known lower bound, %.9g",
                        *value, with.estimate);
    }
    return ADVFE_OK;
}

advfe_status afe_largest_eigenvalue(const afe_pencil *pencil, double accuracy, double crowding,
                                    double *value) {
    afe_extremes ends;
    const bool tiny = pencil->size <= TINY;
    AFE_TRY(afe_lanczos(pencil, tiny ? 4 * (int)pencil->size : SCOUT_STEPS, &ends));
    const double span = ends.highest - ends.lowest;
    *value = ends.highest;
    /* ARPACK needs more unknowns than basis vectors, and more than one eigenvalue. */
    if (tiny || span <= 1e-12 * fabs(ends.highest)) {
        return ADVFE_OK;
    }
    /* The fewer digits the scout has settled, the higher the degree that pays. */
    const double digits = -log10(fmax(ends.rise / span, 1e-16));
    const int wanted = (int)fmin(fmin(1 + crowding / 80, 24), 6 / fmax(digits - 2.5, 0.1)) * 2 + 1;
    advfe_status status = ADVFE_ERROR_SOLVER;
    for (int k = 0; k < 2 && status == ADVFE_ERROR_SOLVER; k++) {
        const int degree = (int)afe_max(wanted, attempts[k].least_degree);
        const double low = ends.lowest - 0.02 * span,
                     cut = ends.highest - span / (degree * degree + 3);
        double *work = pencil->work, *memory = NULL;
        if (!AFE_NEW(memory, (attempts[k].basis + 5) * pencil->size)) {
            return ADVFE_ERROR_MEMORY;
        }
        status = refine((filter){pencil, degree, attempts[k].basis, attempts[k].restarts, accuracy,
                                 (cut + low) / 2, (cut - low) / 2, ends.highest, work,
                                 work + pencil->stride, work + 2 * pencil->stride,
                                 work + 3 * pencil->stride},
                        memory, value);
        afe_free(memory);
    }
    return status;
}

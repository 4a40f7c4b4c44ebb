#include "src/algebra/local/direct.h"

#include "lib/vector.h"
#include "src/algebra/products.h"

double afe_lumped_norm(const afe_algebra *algebra, const double *x, int field) {
    return afe_vector_distance(algebra->shape.rows, algebra->flow->masses->lumped,
                               x + field * algebra->shape.stride, NULL);
}

static advfe_status unpack(const afe_algebra *algebra, const afe_entries *entries,
                           double **values) {
    const afe_layout *layout = &algebra->space->layout;
    if (!AFE_NEW(*values, afe_csr_entries(&layout->graph))) {
        return ADVFE_ERROR_MEMORY;
    }
    afe_matrix_unpack(layout, &entries->blend, entries->lumped, algebra->flow->masses->lumped,
                      *values);
    return ADVFE_OK;
}

static advfe_status factorize(afe_algebra *algebra, afe_known_system *known) {
    const afe_space *space = algebra->space;
    const afe_operator *system = &known->matrix;
    afe_csr matrix = space->layout.graph;
    const afe_factoring input = {&matrix,
                                 {space->dimension, 1, space->coordinates},
                                 space->layout.kernels,
                                 algebra->shape.fields};
    bool definite = true;
    advfe_status status = unpack(algebra, &system->entries[0], &matrix.real);
    if (status == ADVFE_OK && system->parts == 2) {
        status = unpack(algebra, &system->entries[1], &matrix.imaginary);
    }
    if (status == ADVFE_OK) {
        algebra->done.of[ADVFE_COUNTER_FACTORIZATIONS]++;
        status = system->is_definite ? afe_factor_cholesky(input, &known->factor, &definite)
                                     : afe_factor_lu(input, &known->factor);
    }
    if (status == ADVFE_OK && !definite) {
        status = AFE_FAIL(ADVFE_ERROR_SOLVER, "the mass matrix is not positive definite");
    }
    known->is_factored = status == ADVFE_OK;
    if (!known->is_factored) {
        afe_factor_release(&known->factor);
    }
    afe_free(matrix.real);
    afe_free(matrix.imaginary);
    return status;
}

static void find_residual(afe_algebra *algebra, const afe_operator *matrix,
                          const afe_equation *equation, double *const residual[2]) {
    const afe_entries *real = &matrix->entries[0], *imaginary = &matrix->entries[1];
    afe_entries_multiply(algebra, real, 1, equation->x[0], 0, residual[0]);
    if (matrix->parts == 2) {
        afe_entries_multiply(algebra, imaginary, -1, equation->x[1], 1, residual[0]);
        afe_entries_multiply(algebra, real, 1, equation->x[1], 0, residual[1]);
        afe_entries_multiply(algebra, imaginary, 1, equation->x[0], 1, residual[1]);
        afe_algebra_update(algebra, 1, equation->b[1], -1, residual[1]);
    }
    afe_algebra_update(algebra, 1, equation->b[0], -1, residual[0]);
}

/* Solves again for the residual, and returns the relative size of the correction. */
static double correct(afe_algebra *algebra, const afe_known_system *known,
                      const afe_equation *equation, double *work) {
    const double least_size = 1e-290; /* Below it a field is lost among the denormal numbers. */
    double *const correction[2] = {work, work + algebra->shape.length};
    find_residual(algebra, &known->matrix, equation, correction);
    afe_factor_solve(&known->factor, AFE_BOTH_SWEEPS,
                     afe_unknowns_of(algebra, (const double *const *)correction, correction));
    double change = 0;
    for (int field = 0; field < algebra->shape.fields; field++) {
        double size = least_size + afe_lumped_norm(algebra, equation->x[0], field);
        if (equation->reference) {
            size += afe_lumped_norm(algebra, equation->reference, field);
        }
        change = fmax(change, afe_lumped_norm(algebra, correction[0], field) / size);
    }
    afe_algebra_update(algebra, 1, correction[0], 1, equation->x[0]);
    if (known->matrix.parts == 2) {
        afe_algebra_update(algebra, 1, correction[1], 1, equation->x[1]);
    }
    return change;
}

/* A correction leaves an error of about its own square, until rounding takes over. */
static advfe_status correct_to_rounding(afe_algebra *algebra, const afe_known_system *known,
                                        const afe_equation *equation, double *work) {
    enum { MOST_ROUNDS = 8 };
    const double small_change = 1e-9, bearable_change = 1e-6;
    double change = 1;
    for (int round = 0; round < MOST_ROUNDS && change > small_change; round++) {
        change = correct(algebra, known, equation, work);
    }
    if (change > bearable_change) {
        return AFE_FAIL(
            ADVFE_ERROR_SOLVER,
            "the implicit system is singular to working precision; take a shorter step");
    }
    return ADVFE_OK;
}

advfe_status afe_solve_directly(afe_algebra *algebra, afe_known_system *known,
                                const afe_equation *equation, bool refine, double *work) {
    if (!known->is_factored) {
        AFE_TRY(factorize(algebra, known));
    }
    afe_factor_solve(&known->factor, AFE_BOTH_SWEEPS,
                     afe_unknowns_of(algebra, equation->b, equation->x));
    return refine ? correct_to_rounding(algebra, known, equation, work) : ADVFE_OK;
}

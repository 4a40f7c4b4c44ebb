#include "src/petsc/matrix.h"

static int block_count(afe_pattern pattern) {
    return pattern.blocks ? pattern.parts * pattern.parts : 1;
}

static int64_t row_length(afe_pattern pattern, int32_t row) {
    return !pattern.chosen || pattern.chosen[row]
               ? pattern.graph->start[row + 1] - pattern.graph->start[row]
               : 0;
}

static int64_t entry_count(afe_pattern pattern) {
    int64_t count = 0;
    for (int32_t row = 0; row < pattern.graph->size; row++) {
        count += row_length(pattern, row);
    }
    return count * block_count(pattern);
}

static PetscInt index_of(const afe_partition *partition, afe_pattern pattern, int32_t row,
                         int part) {
    const int parts = pattern.parts;
    return pattern.blocks ? partition->index[row] * parts + part
                          : partition->index[row / parts] * parts + row % parts;
}

static PetscErrorCode preallocate(const afe_partition *partition, afe_pattern pattern,
                                  PetscInt *rows, PetscInt *columns, Mat *matrix) {
    const afe_csr *graph = pattern.graph;
    const int parts = pattern.parts;
    PetscCount count = 0;
    for (int block = 0; block < block_count(pattern); block++) {
        for (int32_t row = 0; row < graph->size; row++) {
            for (int64_t k = 0; k < row_length(pattern, row); k++, count++) {
                rows[count] = index_of(partition, pattern, row, block / parts);
                columns[count] = index_of(partition, pattern, graph->column[graph->start[row] + k],
                                          block % parts);
            }
        }
    }
    const PetscInt local = partition->owned_count * parts, total = partition->total * parts;
    PetscCall(MatCreate(partition->communicator, matrix));
    PetscCall(MatSetOptionsPrefix(*matrix, AFE_OPTIONS_PREFIX));
    PetscCall(MatSetSizes(*matrix, local, local, total, total));
    PetscCall(MatSetBlockSize(*matrix, parts));
    PetscCall(MatSetType(*matrix, MATAIJ));
    return MatSetPreallocationCOO(*matrix, count, rows, columns);
}

advfe_status afe_petsc_matrix(afe_partition *partition, afe_pattern pattern, Mat *matrix) {
    /* The rest of the range is room for what the neighbours add. */
    const int64_t count = entry_count(pattern), most = PETSC_MAX_INT / 2;
    AFE_TRY(afe_together(partition, count <= most
                                        ? ADVFE_OK
                                        : AFE_FAIL(ADVFE_ERROR_LIMIT,
                                                   "a matrix has %lld entries here, and PETSc can "
                                                   "index %lld; use more ranks",
                                                   (long long)count, (long long)most)));
    PetscInt *indices = NULL;
    advfe_status status = afe_all_allocated(partition, AFE_NEW(indices, 2 * count));
    if (status == ADVFE_OK) {
        status = AFE_PETSC_ALL(partition,
                               preallocate(partition, pattern, indices, indices + count, matrix));
    }
    if (status != ADVFE_OK) {
        (void)AFE_PETSC(MatDestroy(matrix));
    }
    afe_free(indices);
    return status;
}

advfe_status afe_petsc_require_factor(const char *purpose, const char *alternative) {
    if (AFE_HAS_MUMPS) {
        return ADVFE_OK;
    }
    return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                    "on a distributed mesh, %s needs MUMPS, and this PETSc has none; %s, or build "
                    "libadvfe-petsc with a PETSc that has MUMPS",
                    purpose, alternative);
}

PetscErrorCode afe_petsc_choose_factor(PC factor, bool cholesky) {
    PetscCall(PCSetType(factor, cholesky ? PCCHOLESKY : PCLU));
    PetscCall(PCFactorSetMatSolverType(factor, MATSOLVERMUMPS));
#ifdef PETSC_HAVE_MUMPS
    enum { ORDERING = 7, MINIMUM_FILL = 2, SERIAL_ROOT = 13, SPARE_PERCENT = 14 };
    Mat factors = NULL;
    PetscCall(PCFactorSetUpMatSolverType(factor));
    PetscCall(PCFactorGetMatrix(factor, &factors));
    /* METIS, which MUMPS may otherwise choose, reseeds the host's rand(). */
    PetscCall(MatMumpsSetIcntl(factors, ORDERING, MINIMUM_FILL));
    /* Only so are the negative pivots counted. */
    PetscCall(MatMumpsSetIcntl(factors, SERIAL_ROOT, cholesky));
    /* A long step delays pivots. */
    PetscCall(MatMumpsSetIcntl(factors, SPARE_PERCENT, cholesky ? 50 : 300));
#endif
    return 0;
}

/* Writes the shared rows of the scaled blend. Returns the largest absolute sum of the other rows,
 * which are whole where they are, or infinity if a value is not finite. */
static double unpack_seam(const afe_partition *partition, const afe_blend *blend,
                          const double *row_scale, double *values) {
    const afe_layout *layout = &partition->space->layout;
    double bound = 0;
    for (int32_t row = 0; row < layout->graph.size; row++) {
        double sum = 0;
        for (int64_t entry = layout->graph.start[row]; entry < layout->graph.start[row + 1];
             entry++) {
            const double value =
                row_scale[row] * afe_blend_at(blend, afe_layout_entry(layout, row, entry));
            sum += fabs(value);
            if (partition->shared[row]) {
                *values++ = value;
            }
        }
        if (!isfinite(sum)) {
            bound = INFINITY;
        } else if (!partition->shared[row]) {
            bound = fmax(bound, sum);
        }
    }
    return bound;
}

static PetscErrorCode largest_row_sum(Mat matrix, const double *values, double *sum) {
    PetscCall(MatSetValuesCOO(matrix, values, INSERT_VALUES));
    return MatNorm(matrix, NORM_INFINITY, sum);
}

advfe_status afe_petsc_row_bound(void *context, const afe_layout *layout, const afe_blend *blend,
                                 const double *row_scale, double *bound) {
    afe_partition *partition = context;
    const afe_pattern seam = {&layout->graph, 1, true, partition->shared};
    if (!partition->seam) {
        AFE_TRY(afe_petsc_matrix(partition, seam, &partition->seam));
    }
    double *values = NULL, bounds[2] = {0};
    advfe_status status = afe_all_allocated(partition, AFE_NEW(values, entry_count(seam)));
    if (status == ADVFE_OK) {
        bounds[0] = unpack_seam(partition, blend, row_scale, values);
        status = AFE_PETSC_ALL(partition, largest_row_sum(partition->seam, values, &bounds[1]));
    }
    afe_free(values);
    AFE_TRY(status);
    afe_partition_reduce(partition, AFE_MAXIMUM, 2, bounds);
    *bound = fmax(bounds[0], bounds[1]);
    return ADVFE_OK;
}

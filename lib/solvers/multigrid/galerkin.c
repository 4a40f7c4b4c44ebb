#include "lib/scalar.h"
#include "lib/solvers/multigrid/coarsening.h"

#include <string.h>

static int source_count(const afe_sources *sources) {
    int count = 0;
    for (int k = 0; k < AFE_SOURCES; k++) {
        count += sources->weight[k] != 0;
    }
    return count;
}

advfe_status afe_restriction_create(int32_t fine_size, const afe_sources *interpolation,
                                    int32_t coarse_size, afe_restriction *restriction) {
    *restriction = (afe_restriction){.size = coarse_size};
    if (!AFE_NEW(restriction->start, (int64_t)coarse_size + 2)) {
        return ADVFE_ERROR_MEMORY;
    }
    /* A counting sort, in which start[row + 1] moves from a row's beginning to its end. */
    int64_t *start = restriction->start;
    for (int32_t row = 0; row < fine_size; row++) {
        for (int k = 0; k < source_count(&interpolation[row]); k++) {
            start[interpolation[row].column[k] + 2]++;
        }
    }
    for (int32_t row = 0; row < coarse_size; row++) {
        start[row + 2] += start[row + 1];
    }
    if (!AFE_NEW(restriction->column, start[coarse_size + 1]) ||
        !AFE_NEW(restriction->weight, start[coarse_size + 1])) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int32_t row = 0; row < fine_size; row++) {
        const afe_sources sources = interpolation[row];
        for (int k = 0; k < source_count(&sources); k++) {
            const int64_t place = start[sources.column[k] + 1]++;
            restriction->column[place] = row;
            restriction->weight[place] = sources.weight[k];
        }
    }
    return ADVFE_OK;
}

void afe_restriction_release(afe_restriction *restriction) {
    afe_free(restriction->start);
    afe_free(restriction->column);
    afe_free(restriction->weight);
    *restriction = (afe_restriction){0};
}

/* A sparse row that is being summed. */
typedef struct {
    int32_t count;
    int32_t *columns; /* those in use, and room for one more */
    bool *used;
    double *values; /* by column */
} accumulator;

static bool accumulator_create(int32_t size, accumulator *sum) {
    return AFE_NEW(sum->columns, (int64_t)size + 1) && AFE_NEW(sum->used, size) &&
           AFE_NEW(sum->values, size);
}

static void accumulator_release(accumulator *sum) {
    afe_free(sum->columns);
    afe_free(sum->used);
    afe_free(sum->values);
}

static inline void accumulate(accumulator *sum, int32_t column, double value) {
    sum->columns[sum->count] = column;
    sum->count += !sum->used[column];
    sum->used[column] = true;
    sum->values[column] += value;
}

/* Gives the sum in a column, and clears it. */
static inline double take(accumulator *sum, int32_t column) {
    const double value = sum->values[column];
    sum->values[column] = 0;
    sum->used[column] = false;
    return value;
}

typedef struct {
    const afe_level_matrix *fine;
    const afe_sources *interpolation;
    const afe_restriction *restriction;
    afe_level_matrix *coarse;
    int64_t capacity;    /* of the coarse matrix, in entries */
    double *constant;    /* P1 */
    double *load;        /* AP1 */
    accumulator left;    /* a row of PᵀA */
    accumulator product; /* a row of PᵀAP */
} triple_product;

/* By differences, so that where the row sums are zero and P1 is 1, nothing is left of rounding. */
static void load_constant(const triple_product *job) {
    const afe_csr csr = job->fine->csr;
    for (int32_t row = 0; row < csr.size; row++) {
        for (int k = 0; k < AFE_SOURCES; k++) {
            job->constant[row] += job->interpolation[row].weight[k];
        }
    }
    for (int32_t row = 0; row < csr.size; row++) {
        double load = job->fine->row_sum[row] * job->constant[row];
        for (int64_t k = csr.start[row]; k < csr.start[row + 1]; k++) {
            load += csr.real[k] * (job->constant[csr.column[k]] - job->constant[row]);
        }
        job->load[row] = load;
    }
}

static void multiply_row(triple_product *job, int32_t row) {
    const afe_csr csr = job->fine->csr;
    const afe_restriction restriction = *job->restriction;
    accumulator left = job->left, product = job->product;
    double row_sum = 0;
    for (int64_t k = restriction.start[row]; k < restriction.start[row + 1]; k++) {
        const int32_t middle = restriction.column[k];
        const double weight = restriction.weight[k];
        row_sum += weight * job->load[middle];
        for (int64_t entry = csr.start[middle]; entry < csr.start[middle + 1]; entry++) {
            accumulate(&left, csr.column[entry], weight * csr.real[entry]);
        }
    }
    product.count = 0;
    accumulate(&product, row, 0);
    for (int32_t k = 0; k < left.count; k++) {
        const afe_sources *sources = &job->interpolation[left.columns[k]];
        const double value = take(&left, left.columns[k]);
        for (int j = 0; j < AFE_SOURCES && value != 0; j++) {
            accumulate(&product, sources->column[j], value * sources->weight[j]);
        }
    }
    job->product.count = product.count;
    job->coarse->row_sum[row] = row_sum;
}

static advfe_status make_room(triple_product *job, int64_t used, int64_t more) {
    if (used + more <= job->capacity) {
        return ADVFE_OK;
    }
    afe_csr *csr = &job->coarse->csr;
    int32_t *const old_column = csr->column;
    double *const old_real = csr->real;
    job->capacity = 2 * (used + more);
    csr->real = NULL;
    const bool made = AFE_NEW(csr->column, job->capacity) && AFE_NEW(csr->real, job->capacity);
    if (made) {
        memcpy(csr->column, old_column, (size_t)used * sizeof *old_column);
        memcpy(csr->real, old_real, (size_t)used * sizeof *old_real);
    }
    afe_free(old_column);
    afe_free(old_real);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

/* The diagonal is what the other entries lack of the row's sum. */
static void store_row(triple_product *job, int32_t row) {
    afe_level_matrix *coarse = job->coarse;
    afe_csr *csr = &coarse->csr;
    afe_sort_indices(job->product.count, job->product.columns);
    int64_t end = csr->start[row], diagonal = end;
    double others = 0, norm = 0;
    for (int32_t k = 0; k < job->product.count; k++) {
        const int32_t column = job->product.columns[k];
        const double value = take(&job->product, column);
        if (column == row) {
            diagonal = end;
            csr->column[end++] = row;
        } else if (value != 0) {
            others += value;
            norm += fabs(value);
            csr->column[end] = column;
            csr->real[end++] = value;
        }
    }
    csr->start[row + 1] = end;
    csr->real[diagonal] = coarse->row_sum[row] - others;
    coarse->row_norm[row] = norm + fabs(csr->real[diagonal]);
}

static advfe_status multiply(triple_product *job) {
    const int32_t fine_size = job->fine->csr.size, size = job->restriction->size;
    afe_level_matrix *coarse = job->coarse;
    AFE_TRY(afe_csr_allocate(&coarse->csr, size, job->capacity, 1));
    if (!AFE_NEW(coarse->row_sum, size) || !AFE_NEW(coarse->row_norm, size) ||
        !AFE_NEW(job->constant, fine_size) || !AFE_NEW(job->load, fine_size) ||
        !accumulator_create(fine_size, &job->left) || !accumulator_create(size, &job->product)) {
        return ADVFE_ERROR_MEMORY;
    }
    load_constant(job);
    for (int32_t row = 0; row < size; row++) {
        multiply_row(job, row);
        AFE_TRY(make_room(job, coarse->csr.start[row], job->product.count));
        store_row(job, row);
    }
    return ADVFE_OK;
}

advfe_status afe_coarse_matrix(const afe_level_matrix *fine, const afe_sources *interpolation,
                               const afe_restriction *restriction, afe_level_matrix *coarse) {
    /* A first guess at the room: coarse rows are about twice as long as fine ones. */
    const int64_t row_length = 2 * (afe_csr_entries(&fine->csr) / fine->csr.size);
    triple_product job = {.fine = fine,
                          .interpolation = interpolation,
                          .restriction = restriction,
                          .coarse = coarse,
                          .capacity = row_length * restriction->size};
    *coarse = (afe_level_matrix){0};
    const advfe_status status = multiply(&job);
    afe_free(job.constant);
    afe_free(job.load);
    accumulator_release(&job.left);
    accumulator_release(&job.product);
    return status;
}

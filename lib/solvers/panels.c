#include "lib/solvers/panels.h"

#include <string.h>

advfe_status afe_factor_begin(afe_factoring input, afe_factor *factor) {
    const int32_t size = input.matrix->size;
    const int parts = input.matrix->imaginary ? 2 : 1;
    *factor = (afe_factor){.kernels = input.kernels,
                           .size = size,
                           .parts = parts,
                           .panel_count = ((int64_t)size * parts + AFE_LANES - 1) / AFE_LANES};
    if (!AFE_NEW(factor->row_order, size) || !AFE_NEW(factor->position, size) ||
        !AFE_NEW(factor->work, afe_work_stride(factor) * input.fields)) {
        return ADVFE_ERROR_MEMORY;
    }
    int32_t first_half = 0;
    AFE_TRY(afe_order_for_factors(input.matrix, input.geometry, factor->row_order, &first_half));
    factor->half = (int64_t)first_half * parts / AFE_LANES;
    return ADVFE_OK;
}

void afe_factor_release(afe_factor *factor) {
    afe_panels *const both[] = {&factor->lower, &factor->upper};
    for (int k = 0; k < 2; k++) {
        afe_free(both[k]->start);
        afe_free(both[k]->column);
        afe_free(both[k]->values);
    }
    afe_free(factor->row_order);
    afe_free(factor->row_scale);
    afe_free(factor->position);
    afe_free(factor->work);
    *factor = (afe_factor){0};
}

/* One triangle on its way into panels. The first entries of a panel are its diagonal block. */
typedef struct {
    const afe_csr *matrix;
    int parts;
    int64_t panel_count;
    afe_panels *panels;
    int64_t *place; /* of each column, in the last panel that had it */
} packing;

static afe_range rows_of(const packing *job, int64_t panel) {
    const int64_t rows = AFE_LANES / job->parts;
    return (afe_range){panel * rows, afe_min((panel + 1) * rows, job->matrix->size)};
}

/* Gives each column of a panel a place from `first` on, and returns the end. */
static int64_t place_columns(const packing *job, int64_t panel, int64_t first) {
    const afe_range rows = rows_of(job, panel);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        job->place[row] = first + (row - rows.begin) * job->parts;
    }
    int64_t end = first + AFE_LANES;
    for (int64_t k = job->matrix->start[rows.begin]; k < job->matrix->start[rows.end]; k++) {
        if (job->place[job->matrix->column[k]] < first) {
            job->place[job->matrix->column[k]] = end;
            end += job->parts;
        }
    }
    return end;
}

static void copy_values(const packing *job, int64_t panel) {
    const afe_csr *matrix = job->matrix;
    const afe_range rows = rows_of(job, panel);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const int64_t place = job->place[matrix->column[k]];
            double *value =
                job->panels->values + place * AFE_LANES + (row - rows.begin) * job->parts;
            job->panels->column[place] = matrix->column[k] * job->parts;
            value[0] = matrix->real[k];
            if (job->parts == 2) {
                job->panels->column[place + 1] = matrix->column[k] * 2 + 1;
                value[1] = matrix->imaginary[k];
                value[AFE_LANES] = -matrix->imaginary[k];
                value[AFE_LANES + 1] = matrix->real[k];
            }
        }
    }
    const int64_t first = job->panels->start[panel];
    for (int lane = 0; lane < AFE_LANES; lane++) {
        job->panels->column[first + lane] = (int32_t)(panel * AFE_LANES + lane);
        if (lane >= (rows.end - rows.begin) * job->parts) {
            job->panels->values[(first + lane) * AFE_LANES + lane] = 1;
        }
    }
}

/* Gauss–Jordan elimination of a block that is triangular but for the 2 × 2 blocks of complex
 * numbers, within which it pivots. */
static void invert(double *block, int parts) {
    double rows[AFE_LANES][2 * AFE_LANES] = {{0}};
    for (int i = 0; i < AFE_LANES; i++) {
        memcpy(rows[i], block + i * AFE_LANES, AFE_LANES * sizeof *block);
        rows[i][AFE_LANES + i] = 1;
    }
    for (int k = 0; k < AFE_LANES; k++) {
        const int best =
            parts == 2 && k % 2 == 0 && fabs(rows[k + 1][k]) > fabs(rows[k][k]) ? k + 1 : k;
        double pivot[2 * AFE_LANES];
        for (int j = 0; j < 2 * AFE_LANES; j++) {
            pivot[j] = rows[best][j] / rows[best][k];
        }
        memmove(rows[best], rows[k], sizeof pivot);
        for (int i = 0; i < AFE_LANES; i++) {
            const double factor = rows[i][k];
            for (int j = 0; j < 2 * AFE_LANES; j++) {
                rows[i][j] -= factor * pivot[j];
            }
        }
        memcpy(rows[k], pivot, sizeof pivot);
    }
    for (int i = 0; i < AFE_LANES; i++) {
        memcpy(block + i * AFE_LANES, rows[i] + AFE_LANES, AFE_LANES * sizeof *block);
    }
}

/* With D the diagonal block and R the rest, x = D⁻¹b − (D⁻¹R) x: one sum, with no division. */
static void fold_task(afe_team team, void *context) {
    const packing *job = context;
    for (int64_t panel = team.member; panel < job->panel_count; panel += team.size) {
        double *block = job->panels->values + job->panels->start[panel] * AFE_LANES;
        const double *end = job->panels->values + job->panels->start[panel + 1] * AFE_LANES;
        invert(block, job->parts);
        for (double *column = block + AFE_LANES * AFE_LANES; column < end; column += AFE_LANES) {
            double sum[AFE_LANES] = {0};
            for (int k = 0; k < AFE_LANES; k++) {
#pragma omp simd
                for (int lane = 0; lane < AFE_LANES; lane++) {
                    sum[lane] -= block[k * AFE_LANES + lane] * column[k];
                }
            }
            memcpy(column, sum, sizeof sum);
        }
    }
}

static advfe_status pack(packing job) {
    afe_panels *panels = job.panels;
    const size_t place_bytes = (size_t)job.matrix->size * sizeof *job.place;
    if (!AFE_NEW(panels->start, job.panel_count + 1)) {
        return ADVFE_ERROR_MEMORY;
    }
    memset(job.place, -1, place_bytes);
    for (int64_t panel = 0; panel < job.panel_count; panel++) {
        panels->start[panel + 1] = place_columns(&job, panel, panels->start[panel]);
    }
    const int64_t entries = panels->start[job.panel_count];
    if (!AFE_NEW(panels->column, entries) || !AFE_NEW(panels->values, entries * AFE_LANES)) {
        return ADVFE_ERROR_MEMORY;
    }
    memset(job.place, -1, place_bytes);
    for (int64_t panel = 0; panel < job.panel_count; panel++) {
        place_columns(&job, panel, panels->start[panel]);
        copy_values(&job, panel);
    }
    afe_parallel(entries * AFE_LANES, fold_task, &job);
    return ADVFE_OK;
}

/* Pivoting may have moved rows, so the independence of the halves is read from the factors. */
static void find_separator(afe_factor *factor, const afe_panels *panels) {
    for (int64_t panel = 0; panel < factor->separator; panel++) {
        for (int64_t k = panels->start[panel]; k < panels->start[panel + 1]; k++) {
            const int64_t other = panels->column[k] / AFE_LANES;
            if ((other < factor->half) != (panel < factor->half)) {
                factor->separator = afe_min(factor->separator, afe_max(panel, other));
            }
        }
    }
}

static void refer_to_copy(afe_factor *factor) {
    const afe_panels *upper = &factor->upper;
    for (int64_t k = upper->start[factor->half]; k < upper->start[factor->separator]; k++) {
        if (upper->column[k] >= factor->separator * AFE_LANES) {
            upper->column[k] += (int32_t)((factor->panel_count - factor->separator) * AFE_LANES);
        }
    }
}

advfe_status afe_factor_pack(afe_factor *factor, const afe_csr *lower, const afe_csr *upper) {
    int64_t *place = NULL;
    if (!AFE_NEW(place, factor->size)) {
        return ADVFE_ERROR_MEMORY;
    }
    advfe_status status =
        pack((packing){upper, factor->parts, factor->panel_count, &factor->upper, place});
    if (status == ADVFE_OK && lower) {
        status = pack((packing){lower, factor->parts, factor->panel_count, &factor->lower, place});
    }
    if (status == ADVFE_OK) {
        factor->separator = factor->panel_count;
        find_separator(factor, &factor->upper);
        if (lower) {
            find_separator(factor, &factor->lower);
        } else {
            refer_to_copy(factor);
        }
    }
    afe_free(place);
    return status;
}

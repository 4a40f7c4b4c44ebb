#include "lib/sparse/csr.h"

#include <stdlib.h>
#include <string.h>

advfe_status afe_csr_allocate(afe_csr *matrix, int32_t size, int64_t entries, int parts) {
    *matrix = (afe_csr){.size = size};
    const bool made = AFE_NEW(matrix->start, (int64_t)size + 2) &&
                      AFE_NEW(matrix->column, entries) &&
                      (parts < 1 || AFE_NEW(matrix->real, entries)) &&
                      (parts < 2 || AFE_NEW(matrix->imaginary, entries));
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_csr_release(afe_csr *matrix) {
    afe_free(matrix->start);
    afe_free(matrix->column);
    afe_free(matrix->real);
    afe_free(matrix->imaginary);
    *matrix = (afe_csr){0};
}

advfe_status afe_csr_copy(const afe_csr *matrix, afe_csr *out) {
    const size_t entries = (size_t)afe_csr_entries(matrix);
    AFE_TRY(afe_csr_allocate(out, matrix->size, (int64_t)entries, 1));
    memcpy(out->start, matrix->start, ((size_t)matrix->size + 1) * sizeof *out->start);
    memcpy(out->column, matrix->column, entries * sizeof *out->column);
    memcpy(out->real, matrix->real, entries * sizeof *out->real);
    return ADVFE_OK;
}

/* A counting sort's first half. Afterwards start[row + 1] is the row's next free place, and it
 * has become the row's end once every entry is placed. */
static void count_rows(afe_csr *matrix, int64_t entries, const int32_t *rows) {
    for (int64_t k = 0; k < entries; k++) {
        matrix->start[rows[k] + 2]++;
    }
    for (int32_t row = 0; row < matrix->size; row++) {
        matrix->start[row + 2] += matrix->start[row + 1];
    }
}

advfe_status afe_csr_transpose(const afe_csr *matrix, afe_csr *out) {
    const int parts = matrix->imaginary ? 2 : matrix->real ? 1 : 0;
    AFE_TRY(afe_csr_allocate(out, matrix->size, afe_csr_entries(matrix), parts));
    count_rows(out, afe_csr_entries(matrix), matrix->column);
    for (int32_t row = 0; row < matrix->size; row++) {
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const int64_t place = out->start[matrix->column[k] + 1]++;
            out->column[place] = row;
            if (matrix->real) {
                out->real[place] = matrix->real[k];
            }
            if (matrix->imaginary) {
                out->imaginary[place] = matrix->imaginary[k];
            }
        }
    }
    return ADVFE_OK;
}

static int compare_indices(const void *left, const void *right) {
    const int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    return (a > b) - (a < b);
}

void afe_sort_indices(int64_t count, int32_t *indices) {
    if (count > 64) {
        qsort(indices, (size_t)count, sizeof *indices, compare_indices);
        return;
    }
    for (int64_t k = 1; k < count; k++) {
        const int32_t value = indices[k];
        int64_t place = k;
        for (; place > 0 && indices[place - 1] > value; place--) {
            indices[place] = indices[place - 1];
        }
        indices[place] = value;
    }
}

advfe_status afe_csr_permute(const afe_csr *graph, const int32_t *order, afe_csr *out) {
    int32_t *position = NULL;
    AFE_TRY(afe_csr_allocate(out, graph->size, afe_csr_entries(graph), 0));
    if (!AFE_NEW(position, graph->size)) {
        return ADVFE_ERROR_MEMORY;
    }
    for (int32_t row = 0; row < graph->size; row++) {
        position[order[row]] = row;
    }
    int64_t count = 0;
    for (int32_t row = 0; row < graph->size; row++) {
        for (int64_t k = graph->start[order[row]]; k < graph->start[order[row] + 1]; k++) {
            out->column[count++] = position[graph->column[k]];
        }
        out->start[row + 1] = count;
        afe_sort_indices(count - out->start[row], out->column + out->start[row]);
    }
    afe_free(position);
    return ADVFE_OK;
}

static void merge_repeats(afe_csr *matrix) {
    int64_t count = 0, k = 0;
    for (int32_t row = 0; row < matrix->size; row++) {
        const int64_t first = count;
        for (; k < matrix->start[row + 1]; k++) {
            if (count > first && matrix->column[count - 1] == matrix->column[k]) {
                matrix->real[count - 1] += matrix->real[k];
            } else {
                matrix->column[count] = matrix->column[k];
                matrix->real[count++] = matrix->real[k];
            }
        }
        matrix->start[row + 1] = count;
    }
}

advfe_status afe_csr_from_triplets(int32_t size, const afe_triplets *triplets, afe_csr *out) {
    afe_csr by_column;
    *out = (afe_csr){0};
    advfe_status status = afe_csr_allocate(&by_column, size, triplets->count, 1);
    if (status == ADVFE_OK) {
        count_rows(&by_column, triplets->count, triplets->column);
        for (int64_t k = 0; k < triplets->count; k++) {
            const int64_t place = by_column.start[triplets->column[k] + 1]++;
            by_column.column[place] = triplets->row[k];
            by_column.real[place] = triplets->value[k];
        }
        status = afe_csr_transpose(&by_column, out);
    }
    if (status == ADVFE_OK) {
        merge_repeats(out);
    }
    afe_csr_release(&by_column);
    return status;
}

int64_t afe_csr_find(const afe_csr *matrix, int32_t row, int32_t column) {
    int64_t low = matrix->start[row];
    for (int64_t count = matrix->start[row + 1] - low; count > 1; count -= count / 2) {
        low += matrix->column[low + count / 2] <= column ? count / 2 : 0;
    }
    return low < matrix->start[row + 1] && matrix->column[low] == column ? low : -1;
}

advfe_status afe_triplets_allocate(afe_triplets *triplets, int64_t capacity) {
    *triplets = (afe_triplets){0};
    const bool made = AFE_NEW(triplets->row, capacity) && AFE_NEW(triplets->column, capacity) &&
                      AFE_NEW(triplets->value, capacity);
    return made ? ADVFE_OK : ADVFE_ERROR_MEMORY;
}

void afe_triplets_release(afe_triplets *triplets) {
    afe_free(triplets->row);
    afe_free(triplets->column);
    afe_free(triplets->value);
    *triplets = (afe_triplets){0};
}

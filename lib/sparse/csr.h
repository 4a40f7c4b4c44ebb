/* Square matrices in compressed rows: for set-up and exchange, not for speed. */
#ifndef AFE_CSR_H
#define AFE_CSR_H

#include "lib/memory.h"

#include <stdbool.h>

/* Columns ascend within a row. A graph is a matrix without values. */
typedef struct {
    int32_t size;
    int64_t *start;
    int32_t *column;
    double *real;      /* or NULL */
    double *imaginary; /* or NULL */
} afe_csr;

/* Entries in any order; repeated ones are summed. */
typedef struct {
    int64_t count;
    int32_t *row;
    int32_t *column;
    double *value;
} afe_triplets;

/* `parts` is the number of value arrays: 0, 1 (real) or 2 (complex). Whatever these functions
 * return, the caller releases their output. */
advfe_status afe_csr_allocate(afe_csr *matrix, int32_t size, int64_t entries, int parts);
void afe_csr_release(afe_csr *matrix);

/* Of a real matrix. */
advfe_status afe_csr_copy(const afe_csr *matrix, afe_csr *out);

/* The input's columns may be in any order. */
advfe_status afe_csr_transpose(const afe_csr *matrix, afe_csr *out);

/* Row i of the output is row order[i] of a graph, whose columns are renamed likewise. */
advfe_status afe_csr_permute(const afe_csr *graph, const int32_t *order, afe_csr *out);

advfe_status afe_csr_from_triplets(int32_t size, const afe_triplets *triplets, afe_csr *out);

/* The place of an entry, or −1. */
int64_t afe_csr_find(const afe_csr *matrix, int32_t row, int32_t column);

/* Sorts one row's columns. */
void afe_sort_indices(int64_t count, int32_t *indices);

advfe_status afe_triplets_allocate(afe_triplets *triplets, int64_t capacity);
void afe_triplets_release(afe_triplets *triplets);

static inline void afe_triplets_add(afe_triplets *triplets, int32_t row, int32_t column,
                                    double value) {
    triplets->row[triplets->count] = row;
    triplets->column[triplets->count] = column;
    triplets->value[triplets->count++] = value;
}

static inline int64_t afe_csr_entries(const afe_csr *matrix) {
    return matrix->start[matrix->size];
}

#endif

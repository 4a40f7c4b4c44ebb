/* Matrices in the Matrix Market coordinate format. */
#include "lib/sparse/csr.h"
#include "src/io/file.h"
#include "src/operators/arguments.h"
#include "src/operators/operators.h"

#include <advfe/output.h>

static void print_matrix(FILE *file, const void *context) {
    const afe_csr *matrix = context;
    fputs("%%MatrixMarket matrix coordinate real general\n", file);
    fprintf(file, "%d %d %lld\n", matrix->size, matrix->size, (long long)afe_csr_entries(matrix));
    for (int32_t row = 0; row < matrix->size && !ferror(file); row++) {
        for (int64_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            fprintf(file, "%d %d %.17g\n", row + 1, matrix->column[k] + 1, matrix->real[k]);
        }
    }
}

advfe_status advfe_operators_write_matrix_market(advfe_operators *operators, advfe_matrix matrix,
                                                 const char *path) {
    AFE_REQUIRE(operators);
    AFE_REQUIRE_ALL(afe_ranks_of(operators), path);
    int64_t entries = 0;
    AFE_TRY(advfe_operators_entry_count(operators, matrix, &entries));
    afe_csr rows = {0};
    advfe_status status = afe_agree(
        afe_ranks_of(operators),
        afe_csr_allocate(&rows, advfe_mesh_node_count(afe_space_of(operators)->mesh), entries, 1));
    if (status == ADVFE_OK) {
        status =
            advfe_operators_export_csr(operators, matrix, rows.start, rows.column, rows.real, 0);
    }
    if (status == ADVFE_OK) {
        status = afe_agree(afe_ranks_of(operators), afe_file_save(path, print_matrix, &rows));
    }
    afe_csr_release(&rows);
    return status;
}

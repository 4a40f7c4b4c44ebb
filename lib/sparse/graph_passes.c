#include "lib/sparse/graph_passes.h"

#include "lib/parallel.h"

#include <string.h>

typedef struct {
    const afe_layout *layout;
    const double *weights, *x;
    double *out;
} pass;

/* The rows that fill up the last slice hold zeros, and so get them. */
static void sum_task(afe_team team, void *context) {
    const pass job = *(const pass *)context;
    const afe_range slices = afe_share(team, job.layout->slice_count);
    for (int64_t slice = slices.begin; slice < slices.end; slice++) {
        const int64_t end = afe_layout_begin(job.layout, slice + 1);
        double sums[AFE_LANES] = {0};
        for (int64_t slot = afe_layout_begin(job.layout, slice); slot < end; slot += AFE_LANES) {
#pragma omp simd
            for (int lane = 0; lane < AFE_LANES; lane++) {
                sums[lane] += job.weights[slot + lane];
            }
        }
        memcpy(job.out + slice * AFE_LANES, sums, sizeof sums);
    }
}

void afe_matrix_row_sums(const afe_layout *layout, const double *values, double *sums) {
    afe_parallel(layout->value_count, sum_task, &(pass){layout, values, NULL, sums});
}

static void difference_task(afe_team team, void *context) {
    const pass job = *(const pass *)context;
    const afe_csr graph = job.layout->graph;
    const uint16_t *slot_of_entry = job.layout->slot_of_entry;
    const afe_range rows = afe_share(team, graph.size);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        const int64_t first = afe_layout_place(job.layout, (int32_t)row, 0);
        for (int64_t entry = graph.start[row]; entry < graph.start[row + 1]; entry++) {
            const int64_t place = first + slot_of_entry[entry] * AFE_LANES;
            job.out[place] += (job.x[row] - job.x[graph.column[entry]]) * job.weights[place];
        }
    }
}

void afe_matrix_add_differences(const afe_layout *layout, const double *weights, const double *x,
                                double *values) {
    afe_parallel(2 * layout->value_count, difference_task, &(pass){layout, weights, x, values});
}

#include "lib/sparse/sweep.h"

#include "lib/sparse/wavefront.h"
#include "lib/vector.h"

typedef struct {
    afe_operands operands[2]; /* of the even terms and of the odd ones */
    const afe_term *terms;
    afe_wavefront front;
} sweep;

static void run_term(void *context, int64_t term, afe_range slices) {
    const sweep *job = context;
    const afe_operands *operands = &job->operands[term % 2];
    operands->layout->kernels->term(operands, &job->terms[term], slices);
}

static void sweep_task(afe_team team, void *context) {
    const sweep *job = context;
    const int64_t slices = job->operands[0].layout->slice_count;
    afe_wavefront_run(&job->front, team, afe_share(team, slices), slices / team.size);
}

void afe_sweep(afe_operands operands, int64_t count, const afe_term *terms) {
    const afe_layout *layout = operands.layout;
    if (count == 0 || layout->slice_count == 0) {
        return;
    }
    const int64_t doubles = layout->value_count / layout->slice_count / (operands.rounded ? 2 : 1) +
                            (operands.b ? 3 : 2) * AFE_LANES * operands.fields;
    sweep job = {{operands, operands},
                 terms,
                 {count, layout->reach, doubles * (int64_t)sizeof(double), run_term, &job}};
    afe_vector_swap(&job.operands[1].x, &job.operands[1].y);
    afe_parallel(layout->value_count * operands.fields, sweep_task, &job);
}

void afe_multiply(const afe_layout *layout, const double *values, int fields, double weight,
                  const double *x, double keep, double *y) {
    /* A single term does not write to x. */
    afe_sweep((afe_operands){layout, values, fields, (double *)x, y, NULL, NULL}, 1,
              &(afe_term){.product = weight, .previous = keep});
}

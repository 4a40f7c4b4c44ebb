#include "lib/solvers/panels.h"

typedef struct {
    const afe_factor *factor;
    int sweeps;
    afe_unknowns unknowns;
} solving;

static void load_pivots(const solving *job, afe_range panels) {
    const afe_factor *factor = job->factor;
    const int parts = factor->parts;
    const int64_t begin = panels.begin * AFE_LANES / parts, end = panels.end * AFE_LANES / parts;
    for (int field = 0; field < job->unknowns.fields; field++) {
        for (int part = 0; part < parts; part++) {
            const double *b = job->unknowns.b[part] + field * job->unknowns.stride;
            double *work = factor->work + field * afe_work_stride(factor) + part;
            int64_t k = begin;
            for (; k < afe_min(end, factor->size); k++) {
                work[k * parts] =
                    b[factor->row_order[k]] * (factor->row_scale ? factor->row_scale[k] : 1);
            }
            for (; k < end; k++) {
                work[k * parts] = 0;
            }
        }
    }
}

static void store_unknowns(const solving *job, afe_range rows) {
    const afe_factor *factor = job->factor;
    for (int field = 0; field < job->unknowns.fields; field++) {
        for (int part = 0; part < factor->parts; part++) {
            double *x = job->unknowns.x[part] + field * job->unknowns.stride;
            const double *work = factor->work + field * afe_work_stride(factor) + part;
            for (int64_t row = rows.begin; row < rows.end; row++) {
                x[row] = work[(int64_t)factor->position[row] * factor->parts];
            }
        }
    }
}

static void sweep(const solving *job, int direction, afe_range panels) {
    const afe_factor *factor = job->factor;
    const bool backward = direction == AFE_BACKWARD;
    if (!(job->sweeps & direction)) {
        return;
    }
    if (backward || factor->lower.start) {
        factor->kernels->panels(backward ? &factor->upper : &factor->lower, panels, backward,
                                job->unknowns.fields, afe_work_stride(factor), factor->work);
    } else {
        factor->kernels->transposed_panels(&factor->upper, panels, job->unknowns.fields,
                                           afe_work_stride(factor), factor->work);
    }
}

typedef enum { CLEAR_COPY, ADD_COPY, FILL_COPY } copy_task;

static void tend_copy(const solving *job, copy_task task) {
    const afe_factor *factor = job->factor;
    const int64_t count = (factor->panel_count - factor->separator) * AFE_LANES;
    for (int field = 0; field < job->unknowns.fields && !factor->lower.start; field++) {
        double *separator =
            factor->work + field * afe_work_stride(factor) + factor->separator * AFE_LANES;
        for (int64_t k = 0; k < count; k++) {
            if (task == ADD_COPY) {
                separator[k] += separator[count + k];
            } else {
                separator[count + k] = task == FILL_COPY ? separator[k] : 0;
            }
        }
    }
}

static void solve_task(afe_team team, void *context) {
    const solving *job = context;
    const afe_factor *factor = job->factor;
    const afe_range halves[] = {{0, factor->half}, {factor->half, factor->separator}};
    const afe_range separator = {factor->separator, factor->panel_count};
    for (int half = team.member; half < 2; half += team.size) {
        if (half == 0) {
            load_pivots(job, separator);
        } else {
            tend_copy(job, CLEAR_COPY);
        }
        load_pivots(job, halves[half]);
        sweep(job, AFE_FORWARD, halves[half]);
    }
    afe_barrier(team);
    if (team.member == 0) {
        tend_copy(job, ADD_COPY);
        sweep(job, AFE_FORWARD, separator);
        sweep(job, AFE_BACKWARD, separator);
        tend_copy(job, FILL_COPY);
    }
    afe_barrier(team);
    for (int half = team.member; half < 2; half += team.size) {
        sweep(job, AFE_BACKWARD, halves[half]);
    }
    afe_barrier(team);
    store_unknowns(job, afe_share(team, factor->size));
}

void afe_factor_solve(const afe_factor *factor, int sweeps, afe_unknowns unknowns) {
    solving job = {factor, sweeps, unknowns};
    afe_parallel(factor->upper.start[factor->panel_count] * AFE_LANES, solve_task, &job);
}

double afe_factor_entries(double size, int dimension) {
    return size * (AFE_LANES + (dimension == 1   ? 4
                                : dimension == 2 ? 3 * log2(size + 1)
                                                 : 7 * cbrt(size)));
}

double afe_factor_operations(double size, int dimension) {
    return dimension == 1 ? 20 * size : dimension == 2 ? 20 * size * sqrt(size) : 12 * size * size;
}

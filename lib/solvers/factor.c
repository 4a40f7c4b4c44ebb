#include "lib/solvers/factor.h"

typedef struct {
    const afe_factor *factor;
    int sweeps;
    afe_unknowns unknowns;
} solving;

static int64_t work_stride(const afe_factor *factor) {
    return (factor->panel_count + 1) * AFE_LANES;
}

static void load_pivots(const solving *job, afe_range panels) {
    const afe_factor *factor = job->factor;
    const int parts = factor->parts;
    const int64_t begin = panels.begin * AFE_LANES / parts, end = panels.end * AFE_LANES / parts;
    for (int field = 0; field < job->unknowns.fields; field++) {
        for (int part = 0; part < parts; part++) {
            const double *b = job->unknowns.b[part] + field * job->unknowns.stride;
            double *work = factor->work + field * work_stride(factor) + part;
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
            const double *work = factor->work + field * work_stride(factor) + part;
            for (int64_t row = rows.begin; row < rows.end; row++) {
                x[row] = work[(int64_t)factor->position[row] * factor->parts];
            }
        }
    }
}

static void sweep(const solving *job, int direction, afe_range panels) {
    const afe_factor *factor = job->factor;
    const bool backward = direction == AFE_BACKWARD;
    if (!backward) {
        load_pivots(job, panels);
    }
    if (job->sweeps & direction) {
        factor->kernels->panels(backward ? &factor->upper : &factor->lower, panels, backward,
                                job->unknowns.fields, work_stride(factor), factor->work);
    }
}

static void sweep_halves(const solving *job, afe_team team, int direction) {
    const afe_range halves[] = {{0, job->factor->half},
                                {job->factor->half, job->factor->separator}};
    for (int half = team.member; half < 2; half += team.size) {
        sweep(job, direction, halves[half]);
    }
    afe_barrier(team);
}

static void solve_task(afe_team team, void *context) {
    const solving *job = context;
    const afe_range separator = {job->factor->separator, job->factor->panel_count};
    sweep_halves(job, team, AFE_FORWARD);
    if (team.member == 0) {
        sweep(job, AFE_FORWARD, separator);
        sweep(job, AFE_BACKWARD, separator);
    }
    afe_barrier(team);
    sweep_halves(job, team, AFE_BACKWARD);
    store_unknowns(job, afe_share(team, job->factor->size));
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

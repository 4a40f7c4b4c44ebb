#include "src/operators/assembly.h"

#include "src/operators/batch.h"

#include <string.h>

typedef struct {
    const afe_space *space;
    afe_integrand integrand;
    double *values;
    bool lumped;
    _Atomic double square;
} pass;

/* The entries (i, j) and (j, i) get their terms in the same order, so K is skew to the last bit. */
AFE_INLINE void add_batch(int corners, bool diagonal, const pass *job, const afe_batch *batch,
                          afe_range cells, afe_range rows) {
    const afe_space space = *job->space;
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const uint16_t *slots = space.slots + cell * corners * corners;
        double *first[4];
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            const int32_t row = afe_space_row(&space, space.cells[cell * corners + i]);
            first[i] = row >= rows.begin && row < rows.end
                           ? job->values + afe_layout_place(&space.layout, row, 0)
                           : NULL;
        }
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j <= i; j++) {
                if (first[i] && (j < i || diagonal)) {
                    first[i][slots[i * corners + j] * AFE_LANES] +=
                        batch->at[i][j][cell - cells.begin];
                }
                if (j < i && first[j]) {
                    first[j][slots[j * corners + i] * AFE_LANES] +=
                        batch->at[j][i][cell - cells.begin];
                }
            }
        }
    }
}

static void add_cells(const pass *job, afe_range cells, afe_range rows) {
    const afe_integrand integrand = job->integrand;
    const bool diagonal =
        integrand.kind != AFE_INTEGRAND_ADVECTION || integrand.direct != -integrand.transposed;
    for (int64_t first = cells.begin; first < cells.end; first += AFE_BATCH) {
        const afe_range some = {first, afe_min(first + AFE_BATCH, cells.end)};
        afe_batch batch;
        afe_batch_integrate(job->space, integrand, some, &batch);
        if (job->space->corners == 4) {
            add_batch(4, diagonal, job, &batch, some, rows);
        } else if (job->space->corners == 3) {
            add_batch(3, diagonal, job, &batch, some, rows);
        } else {
            add_batch(2, diagonal, job, &batch, some, rows);
        }
    }
}

/* A thread visits every cell that touches its rows, and clears them just ahead of the cells. */
static void assemble_task(afe_team team, void *context) {
    enum { BLOCK = 64 };
    const pass *job = context;
    const afe_space *space = job->space;
    const afe_layout *layout = &space->layout;
    const afe_range own = afe_share(team, layout->slice_count);
    const afe_range rows = {own.begin * AFE_LANES, own.end * AFE_LANES};
    int64_t cleared = afe_layout_begin(layout, own.begin);
    for (int64_t slice = afe_max(0, own.begin - layout->reach); slice < own.end; slice += BLOCK) {
        const int64_t end = afe_min(slice + BLOCK, own.end);
        const int64_t needed = afe_layout_begin(layout, afe_min(end + layout->reach, own.end));
        memset(job->values + cleared, 0, (size_t)(needed - cleared) * sizeof *job->values);
        cleared = needed;
        add_cells(job, (afe_range){space->first_cell[slice], space->first_cell[end]}, rows);
    }
}

void afe_assemble(const afe_space *space, afe_integrand integrand, double *values) {
    pass job = {.space = space, .integrand = integrand, .values = values};
    afe_parallel((int64_t)space->cell_count * 32, assemble_task, &job);
}

/* The square of the Frobenius norm of B^-½ X B^-½. For M, the root is a multiple of I − γ11ᵀ. */
AFE_INLINE void scaled_squares(int corners, bool lumped, const afe_batch *batch,
                               double *restrict squares) {
    const double gamma = lumped ? 0 : (1 - 1 / sqrt(corners + 1)) / corners;
    const double unit = corners * (lumped ? 1 : corners + 1);
    for (int cell = 0; cell < AFE_BATCH; cell++) {
        const double scale = unit / batch->measure[cell];
        double rows[4] = {0}, columns[4] = {0}, total = 0, square = 0;
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                rows[i] += batch->at[i][j][cell];
                columns[j] += batch->at[i][j][cell];
            }
            total += rows[i];
        }
        AFE_UNROLL for (int i = 0; i < corners; i++) {
            AFE_UNROLL for (int j = 0; j < corners; j++) {
                const double entry = scale * (batch->at[i][j][cell] -
                                              gamma * (rows[i] + columns[j] - gamma * total));
                square += entry * entry;
            }
        }
        squares[cell] = square;
    }
}

static void bound_task(afe_team team, void *context) {
    pass *job = context;
    const afe_range cells = afe_share(team, job->space->cell_count);
    double largest = 0;
    for (int64_t first = cells.begin; first < cells.end; first += AFE_BATCH) {
        afe_batch batch;
        double squares[AFE_BATCH];
        afe_batch_integrate(job->space, job->integrand,
                            (afe_range){first, afe_min(first + AFE_BATCH, cells.end)}, &batch);
        if (job->space->corners == 4) {
            scaled_squares(4, job->lumped, &batch, squares);
        } else if (job->space->corners == 3) {
            scaled_squares(3, job->lumped, &batch, squares);
        } else {
            scaled_squares(2, job->lumped, &batch, squares);
        }
        for (int k = 0; k < AFE_BATCH; k++) {
            largest = squares[k] > largest || isnan(squares[k]) ? squares[k] : largest;
        }
    }
    afe_raise(&job->square, largest);
}

double afe_bound_by_cells(const afe_space *space, afe_integrand integrand, bool lumped) {
    pass job = {.space = space, .integrand = integrand, .lumped = lumped};
    afe_parallel((int64_t)space->cell_count * 32, bound_task, &job);
    /* The singular values of a skew matrix come in pairs. */
    return sqrt(job.square / (integrand.kind == AFE_INTEGRAND_ADVECTION ? 2 : 1));
}

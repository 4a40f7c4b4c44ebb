#include "src/operators/assembly.h"

#include <string.h>

typedef struct {
    const afe_space *space;
    afe_integrand integrand;
    double *values;
    bool lumped;
    _Atomic double square;
} pass;

/* Calls function(dimension, corners, kind, ...), with constants for the usual meshes. */
#define FOR_SHAPE(space, kind, function, ...)                                                      \
    do {                                                                                           \
        if ((space)->corners == 4) {                                                               \
            function(3, 4, kind, __VA_ARGS__);                                                     \
        } else if ((space)->corners == 3 && (space)->dimension == 2) {                             \
            function(2, 3, kind, __VA_ARGS__);                                                     \
        } else if ((space)->corners == 3) {                                                        \
            function(3, 3, kind, __VA_ARGS__);                                                     \
        } else {                                                                                   \
            function((space)->dimension, 2, kind, __VA_ARGS__);                                    \
        }                                                                                          \
    } while (0)

/* The entries (i, j) and (j, i) get their terms in the same order, so K is skew to the last bit. */
AFE_INLINE void add_cells(int dimension, int corners, afe_integrand_kind kind, const pass *job,
                          afe_range cells, afe_range rows) {
    const afe_space space = *job->space;
    afe_integrand integrand = job->integrand;
    integrand.kind = kind;
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const afe_element element = afe_element_of(&space, dimension, corners, integrand, cell);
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
                if (first[i]) {
                    first[i][slots[i * corners + j] * AFE_LANES] += element.at[i][j];
                }
                if (j < i && first[j]) {
                    first[j][slots[j * corners + i] * AFE_LANES] += element.at[j][i];
                }
            }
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
        const afe_range cells = {space->first_cell[slice], space->first_cell[end]};
        if (job->integrand.kind == AFE_INTEGRAND_ADVECTION) {
            FOR_SHAPE(space, AFE_INTEGRAND_ADVECTION, add_cells, job, cells, rows);
        } else {
            FOR_SHAPE(space, job->integrand.kind, add_cells, job, cells, rows);
        }
    }
}

void afe_assemble(const afe_space *space, afe_integrand integrand, double *values) {
    pass job = {.space = space, .integrand = integrand, .values = values};
    afe_parallel((int64_t)space->cell_count * 32, assemble_task, &job);
}

/* The square of the Frobenius norm of B^-½ X B^-½. For M, the root is a multiple of I − γ11ᵀ. */
AFE_INLINE double scaled_square(int corners, bool lumped, afe_element x) {
    const double gamma = lumped ? 0 : (1 - 1 / sqrt(corners + 1)) / corners;
    const double scale = corners * (lumped ? 1 : corners + 1) / x.measure;
    double rows[4] = {0}, columns[4] = {0}, total = 0, square = 0;
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j < corners; j++) {
            rows[i] += x.at[i][j];
            columns[j] += x.at[i][j];
        }
        total += rows[i];
    }
    AFE_UNROLL for (int i = 0; i < corners; i++) {
        AFE_UNROLL for (int j = 0; j < corners; j++) {
            const double entry =
                scale * (x.at[i][j] - gamma * (rows[i] + columns[j] - gamma * total));
            square += entry * entry;
        }
    }
    return square;
}

AFE_INLINE void bound_cells(int dimension, int corners, afe_integrand_kind kind, pass *job,
                            afe_range cells) {
    afe_integrand integrand = job->integrand;
    integrand.kind = kind;
    double largest = 0;
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        const double square = scaled_square(
            corners, job->lumped, afe_element_of(job->space, dimension, corners, integrand, cell));
        largest = square > largest || isnan(square) ? square : largest;
    }
    afe_raise(&job->square, largest);
}

static void bound_task(afe_team team, void *context) {
    pass *job = context;
    FOR_SHAPE(job->space, job->integrand.kind, bound_cells, job,
              afe_share(team, job->space->cell_count));
}

double afe_bound_by_cells(const afe_space *space, afe_integrand integrand, bool lumped) {
    pass job = {.space = space, .integrand = integrand, .lumped = lumped};
    afe_parallel((int64_t)space->cell_count * 32, bound_task, &job);
    /* The singular values of a skew matrix come in pairs. */
    return sqrt(job.square / (integrand.kind == AFE_INTEGRAND_ADVECTION ? 2 : 1));
}

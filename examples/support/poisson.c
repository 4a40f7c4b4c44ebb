#include "poisson.h"

#include <math.h>
#include <stdlib.h>

/* Without a velocity, libadvfe's K is the stiffness matrix of the diffusion. */
static csr_matrix stiffness_matrix(advfe_mesh *mesh, const double *k) {
    advfe_operators *operators;
    require(advfe_operators_create(mesh, &operators));
    require(
        advfe_operators_set_coefficient(operators, ADVFE_COEFFICIENT_DIFFUSION, ADVFE_ON_CELLS, k));
    const csr_matrix stiffness = export_csr(mesh, operators, ADVFE_MATRIX_K);
    advfe_operators_free(operators);
    return stiffness;
}

static void mark_nodes(const advfe_mesh *mesh, int label, bool *marks) {
    const size_t count = 2 * (size_t)advfe_mesh_label_facet_count(mesh, label);
    int32_t *ends = allocate(count, sizeof *ends);
    require(advfe_mesh_label_facets(mesh, label, ends, 0));
    for (size_t end = 0; end < count; end++) {
        marks[ends[end]] = true;
    }
    free(ends);
}

/* A row of the factor, to be indexed by the column: from first_column() to the diagonal. */
static double *factor_row(const poisson *problem, int32_t row) {
    return problem->factor + ((int64_t)row + 1) * problem->band;
}

static int32_t first_column(const poisson *problem, int32_t row) {
    return row > problem->band ? row - problem->band : 0;
}

/* A node whose value is given has the row and the column of the identity. */
static void copy_row(const poisson *problem, int32_t row) {
    const csr_matrix *matrix = &problem->stiffness;
    double *entries = factor_row(problem, row);
    if (problem->is_given[row]) {
        entries[row] = 1;
        return;
    }
    for (int64_t at = matrix->row_starts[row]; at < matrix->row_starts[row + 1]; at++) {
        const int32_t column = matrix->columns[at];
        if (column <= row && !problem->is_given[column]) {
            entries[column] = matrix->values[at];
        }
    }
}

static void eliminate_row(const poisson *problem, int32_t row) {
    double *entries = factor_row(problem, row);
    const int32_t first = first_column(problem, row);
    for (int32_t column = first; column <= row; column++) {
        const double *above = factor_row(problem, column);
        double rest = entries[column];
        for (int32_t k = first; k < column; k++) {
            rest -= entries[k] * above[k];
        }
        entries[column] = column < row ? rest / above[column] : sqrt(rest);
    }
}

poisson make_poisson(advfe_mesh *mesh, const double *k, const int *labels, int label_count) {
    poisson problem = {.nodes = advfe_mesh_node_count(mesh),
                       .stiffness = stiffness_matrix(mesh, k)};
    problem.is_given = allocate((size_t)problem.nodes, sizeof *problem.is_given);
    for (int label = 0; label < label_count; label++) {
        mark_nodes(mesh, labels[label], problem.is_given);
    }
    for (int32_t row = 0; row < problem.nodes; row++) {
        const int32_t reach = row - problem.stiffness.columns[problem.stiffness.row_starts[row]];
        problem.band = reach > problem.band ? reach : problem.band;
    }
    problem.factor = allocate((size_t)problem.nodes, ((size_t)problem.band + 1) * sizeof(double));
    for (int32_t row = 0; row < problem.nodes; row++) {
        copy_row(&problem, row);
        eliminate_row(&problem, row);
    }
    return problem;
}

void free_poisson(poisson *problem) {
    free_csr(&problem->stiffness);
    free(problem->is_given);
    free(problem->factor);
}

/* What the given values add to the equation of a node. */
static double given_part(const poisson *problem, int32_t row, const double *u) {
    const csr_matrix *matrix = &problem->stiffness;
    double sum = 0;
    for (int64_t at = matrix->row_starts[row]; at < matrix->row_starts[row + 1]; at++) {
        if (problem->is_given[matrix->columns[at]]) {
            sum += matrix->values[at] * u[matrix->columns[at]];
        }
    }
    return sum;
}

void solve_poisson(const poisson *problem, const double *load, double *u) {
    for (int32_t row = 0; row < problem->nodes; row++) {
        if (problem->is_given[row]) {
            continue;
        }
        const double *entries = factor_row(problem, row);
        double rest = load[row] - given_part(problem, row, u);
        for (int32_t column = first_column(problem, row); column < row; column++) {
            rest -= entries[column] * u[column];
        }
        u[row] = rest / entries[row];
    }
    for (int32_t row = problem->nodes - 1; row >= 0; row--) {
        const double *entries = factor_row(problem, row);
        const double value = u[row] / entries[row];
        u[row] = value;
        for (int32_t column = first_column(problem, row); column < row; column++) {
            u[column] -= entries[column] * value;
        }
    }
}

double *cell_flux(const advfe_mesh *mesh, const double *k, const double *u) {
    const int64_t cells = advfe_mesh_cell_count(mesh);
    const double *points = advfe_mesh_coordinates(mesh);
    double *flux = allocate((size_t)cells, 2 * sizeof *flux);
    for (int64_t cell = 0; cell < cells; cell++) {
        const int32_t *corners = advfe_mesh_cells(mesh) + 3 * cell;
        /* The changes along the two edges that leave the first corner. */
        double dx[2], dy[2], du[2];
        const int64_t from = corners[0];
        for (int edge = 0; edge < 2; edge++) {
            const int64_t to = corners[edge + 1];
            dx[edge] = points[2 * to] - points[2 * from];
            dy[edge] = points[2 * to + 1] - points[2 * from + 1];
            du[edge] = u[to] - u[from];
        }
        const double determinant = dx[0] * dy[1] - dx[1] * dy[0];
        flux[2 * cell] = -k[cell] * (du[0] * dy[1] - du[1] * dy[0]) / determinant;
        flux[2 * cell + 1] = -k[cell] * (dx[0] * du[1] - dx[1] * du[0]) / determinant;
    }
    return flux;
}

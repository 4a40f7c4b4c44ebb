/* A stream function that follows any coast, so that its flow needs nothing but the mesh. */
#include "flow.h"

#include "program.h"
#include <stdlib.h>

/* For a uniform velocity e, Q is ∫ (e·∇χi)(e·∇χj). Those of the two axes add up to −Δ. */
static csr_matrix laplacian(const advfe_mesh *mesh, advfe_operators *operators) {
    csr_matrix parts[2];
    for (int axis = 0; axis < 2; axis++) {
        double *velocity = new_field(mesh, 2);
        for (int64_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
            velocity[2 * node + axis] = 1;
        }
        require(advfe_operators_set_velocity(operators, velocity));
        parts[axis] = export_csr(mesh, operators, ADVFE_MATRIX_Q);
        free(velocity);
    }
    for (int64_t entry = 0; entry < parts[0].entries; entry++) {
        parts[0].values[entry] += parts[1].values[entry];
    }
    free_csr(&parts[1]);
    return parts[0];
}

/* The inverse of the diagonal, but zero on the boundary, which keeps ψ zero there. Only an inner
 * node has as many neighbours as triangles. */
static double *preconditioner(const advfe_mesh *mesh, const csr_matrix *matrix) {
    double *inverse = new_field(mesh, 1);
    int32_t *triangles = allocate((size_t)advfe_mesh_node_count(mesh), sizeof *triangles);
    for (int64_t corner = 0; corner < 3 * (int64_t)advfe_mesh_cell_count(mesh); corner++) {
        triangles[advfe_mesh_cells(mesh)[corner]]++;
    }
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        const int64_t first = matrix->row_starts[node], end = matrix->row_starts[node + 1];
        for (int64_t entry = first; entry < end && end - first == triangles[node] + 1; entry++) {
            if (matrix->columns[entry] == node) {
                inverse[node] = 1 / matrix->values[entry];
            }
        }
    }
    free(triangles);
    return inverse;
}

/* y = matrix × x. Returns x·y. */
static double multiply(int32_t size, const csr_matrix *matrix, const double *x, double *y) {
    double product = 0;
    for (int32_t row = 0; row < size; row++) {
        y[row] = 0;
        for (int64_t entry = matrix->row_starts[row]; entry < matrix->row_starts[row + 1];
             entry++) {
            y[row] += matrix->values[entry] * x[matrix->columns[entry]];
        }
        product += x[row] * y[row];
    }
    return product;
}

/* Conjugate gradients. Every iterate is zero on the boundary, so a rough one is a valid flow too.
 */
static void solve(const advfe_mesh *mesh, const csr_matrix *matrix, double *residual, double *x) {
    const int32_t size = advfe_mesh_node_count(mesh);
    double *inverse = preconditioner(mesh, matrix);
    double *direction = new_field(mesh, 1), *image = new_field(mesh, 1);
    double first = 0, last = 1;
    for (int32_t iteration = 0; iteration < size; iteration++) {
        double energy = 0;
        for (int32_t node = 0; node < size; node++) {
            energy += residual[node] * inverse[node] * residual[node];
        }
        first = iteration == 0 ? energy : first;
        if (energy <= 1e-8 * first) {
            break;
        }
        for (int32_t node = 0; node < size; node++) {
            direction[node] = inverse[node] * residual[node] + energy / last * direction[node];
        }
        const double length = energy / multiply(size, matrix, direction, image);
        for (int32_t node = 0; node < size; node++) {
            x[node] += length * direction[node];
            residual[node] -= length * image[node];
        }
        last = energy;
    }
    free(inverse);
    free(direction);
    free(image);
}

double *gyre_stream_function(const advfe_mesh *mesh, advfe_operators *operators) {
    csr_matrix matrix = laplacian(mesh, operators);
    double *load = new_field(mesh, 1), *stream = new_field(mesh, 1);
    for (int32_t node = 0; node < advfe_mesh_node_count(mesh); node++) {
        load[node] = 1;
    }
    require(advfe_operators_apply(operators, ADVFE_MATRIX_M_LUMPED, load, load));
    solve(mesh, &matrix, load, stream);
    free(load);
    free_csr(&matrix);
    return stream;
}

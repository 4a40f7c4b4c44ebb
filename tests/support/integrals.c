#include "tests/support/integrals.h"

#include <string.h>

enum { GAUSS_POINTS = 4 };

typedef struct {
    int corners;
    int32_t cell;
    int32_t nodes[4];
    int32_t rows[4]; /* the masters of the nodes */
    double x[4][3], v[4][3], gradients[4][3];
    double measure;
} element;

/* A simplex inside an element: the values of the element's hat functions at its corners. */
typedef struct {
    int corners;
    double hats[4][4];
    double measure;
} patch;

/* The gradient of a hat function is the altitude to its corner, over the altitude's square. */
static void measure_element(element *e) {
    for (int apex = 0; apex < e->corners; apex++) {
        const double *origin = e->x[(apex + 1) % e->corners];
        double edges[3][3] = {{0}};
        e->measure = 1;
        for (int k = 0; k < e->corners - 1; k++) {
            for (int axis = 0; axis < 3; axis++) {
                edges[k][axis] = e->x[(apex + 2 + k) % e->corners][axis] - origin[axis];
            }
            for (int earlier = 0; earlier < k; earlier++) {
                const double along = dot(edges[k], edges[earlier], 3);
                for (int axis = 0; axis < 3; axis++) {
                    edges[k][axis] -= along * edges[earlier][axis];
                }
            }
            const double length = sqrt(dot(edges[k], edges[k], 3));
            e->measure *= length / (k + 1);
            for (int axis = 0; axis < 3; axis++) {
                edges[k][axis] /= length;
                e->gradients[apex][axis] = edges[k][axis] / length;
            }
        }
    }
}

/* Raviart and Thomas: x − x_k has the flux d |cell| through facet k, and none through the others.
 */
static void take_facet_fluxes(element *e, const double *fluxes) {
    memset(e->v, 0, sizeof e->v);
    for (int a = 0; a < e->corners; a++) {
        for (int k = 0; k < e->corners; k++) {
            for (int axis = 0; axis < 3; axis++) {
                e->v[a][axis] +=
                    fluxes[k] * (e->x[a][axis] - e->x[k][axis]) / ((e->corners - 1) * e->measure);
            }
        }
    }
}

static element element_of(const problem *p, int32_t cell) {
    const int dimension = advfe_mesh_dimension(p->mesh);
    const int32_t *masters = advfe_mesh_masters(p->mesh);
    element e = {.corners = advfe_mesh_nodes_per_cell(p->mesh), .cell = cell};
    for (int a = 0; a < e.corners; a++) {
        e.nodes[a] = advfe_mesh_cells(p->mesh)[cell * e.corners + a];
        e.rows[a] = masters ? masters[e.nodes[a]] : e.nodes[a];
        node_position(p->mesh, e.nodes[a], e.x[a]);
        memcpy(e.v[a], p->velocity + dimension * (p->per_cell ? cell : e.nodes[a]),
               (size_t)dimension * sizeof(double));
    }
    measure_element(&e);
    if (p->facet_fluxes) {
        take_facet_fluxes(&e, p->facet_fluxes + cell * e.corners);
    }
    return e;
}

/* The element, less one corner if `omitted` names one. */
static patch patch_of(const element *e, int omitted, double measure) {
    patch part = {.measure = measure};
    for (int a = 0; a < e->corners; a++) {
        if (a != omitted) {
            part.hats[part.corners++][a] = 1;
        }
    }
    return part;
}

static int point_count(const patch *part) {
    return (int)pow(GAUSS_POINTS, part->corners - 1);
}

/* Gauss's rule on a cube that is collapsed onto the patch. Returns the weight of a point. */
static double quadrature_point(const patch *part, int point, double hats[4]) {
    double weight = part->measure;
    memcpy(hats, part->hats[0], sizeof part->hats[0]);
    for (int k = 1; k < part->corners; k++, point /= GAUSS_POINTS) {
        const double outer = point & 1 ? 1 : -1, side = point & 2 ? 1 : -1;
        const double s = 0.5 + 0.5 * side * sqrt((3 + 2 * outer * sqrt(1.2)) / 7);
        weight *= k * pow(s, k - 1) * (18 - outer * sqrt(30)) / 72;
        for (int a = 0; a < 4; a++) {
            hats[a] = s * hats[a] + (1 - s) * part->hats[k][a];
        }
    }
    return weight;
}

/* v·∇χ of one corner's hat function, at a point. */
static double slope(const element *e, int corner, const double hats[4]) {
    double sum = 0;
    for (int a = 0; a < e->corners; a++) {
        sum += hats[a] * dot(e->v[a], e->gradients[corner], 3);
    }
    return sum;
}

/* One of the `width` components of a coefficient that is set, at a point. */
static double component_at(placed_values of, int width, int component, const element *e,
                           const double hats[4]) {
    double sum = 0;
    for (int a = 0; a < e->corners; a++) {
        const int32_t place = of.location == ADVFE_ON_CELLS ? e->cell : e->nodes[a];
        sum += hats[a] * of.values[place * width + component];
    }
    return sum;
}

static double scalar_at(const problem *p, advfe_coefficient coefficient, const element *e,
                        const double hats[4]) {
    const placed_values of = p->coefficients[coefficient];
    const double usual = coefficient == ADVFE_COEFFICIENT_WEIGHT ? 1 : 0;
    return of.values ? component_at(of, 1, 0, e, hats) : usual;
}

/* ∇χa·D∇χb + λ χa χb, at a point. */
static double loss_at(const problem *p, const element *e, int a, int b, const double hats[4]) {
    const int dimension = advfe_mesh_dimension(p->mesh), width = dimension * dimension;
    const placed_values tensor = p->coefficients[ADVFE_COEFFICIENT_DIFFUSION_TENSOR];
    double loss = scalar_at(p, ADVFE_COEFFICIENT_DECAY, e, hats) * hats[a] * hats[b];
    loss += scalar_at(p, ADVFE_COEFFICIENT_DIFFUSION, e, hats) *
            dot(e->gradients[a], e->gradients[b], 3);
    for (int k = 0; k < width && tensor.values; k++) {
        loss += e->gradients[a][k / dimension] * component_at(tensor, width, k, e, hats) *
                e->gradients[b][k % dimension];
    }
    return loss;
}

static void add_element(const problem *p, const element *e, const matrices *sums, dense c) {
    const patch whole = patch_of(e, -1, e->measure);
    double divergence = 0;
    for (int a = 0; a < e->corners; a++) {
        divergence += dot(e->v[a], e->gradients[a], 3);
    }
    for (int point = 0; point < point_count(&whole); point++) {
        double hats[4], slopes[4];
        const double weight = quadrature_point(&whole, point, hats);
        const double phi = scalar_at(p, ADVFE_COEFFICIENT_WEIGHT, e, hats);
        for (int a = 0; a < e->corners; a++) {
            slopes[a] = slope(e, a, hats);
        }
        for (int a = 0; a < e->corners; a++) {
            *dense_at(sums->lumped, e->rows[a], e->rows[a]) += weight * phi * hats[a];
            for (int b = 0; b < e->corners; b++) {
                *dense_at(sums->m, e->rows[a], e->rows[b]) += weight * phi * hats[a] * hats[b];
                *dense_at(sums->loss, e->rows[a], e->rows[b]) +=
                    weight * phi * loss_at(p, e, a, b, hats);
                *dense_at(c, e->rows[a], e->rows[b]) += weight * hats[a] * slopes[b];
                *dense_at(sums->g, e->rows[a], e->rows[b]) +=
                    weight / phi * (slopes[a] + divergence * hats[a] / 2) *
                    (slopes[b] + divergence * hats[b] / 2);
            }
        }
    }
}

/* Cuts a patch in two where v·ν changes sign along an edge, if it does. */
static bool cut_patch(const element *e, int apex, patch *part, patch *other) {
    const double noise =
        1e-14 * largest_magnitude(&e->v[0][0], 3) * largest_magnitude(e->gradients[apex], 3);
    for (int i = 0; i < part->corners; i++) {
        for (int j = 0; j < part->corners; j++) {
            const double in = slope(e, apex, part->hats[i]), out = slope(e, apex, part->hats[j]);
            if (in > noise + 1e-14 * -out && -out > noise + 1e-14 * in) {
                const double share = in / (in - out);
                *other = *part;
                for (int a = 0; a < 4; a++) {
                    other->hats[i][a] = part->hats[j][a] =
                        (1 - share) * part->hats[i][a] + share * part->hats[j][a];
                }
                part->measure *= share;
                other->measure *= 1 - share;
                return true;
            }
        }
    }
    return false;
}

/* On the facet opposite a corner, |facet| ν = −d |cell| ∇χ. */
static void add_facet(const element *e, int apex, const matrices *sums) {
    enum { MOST_PATCHES = 16 };
    patch parts[MOST_PATCHES] = {patch_of(e, apex, (e->corners - 1) * e->measure)};
    for (int done = 0, count = 1; done < count; done++) {
        while (count < MOST_PATCHES && cut_patch(e, apex, &parts[done], &parts[count])) {
            count++;
        }
        for (int point = 0; point < point_count(&parts[done]); point++) {
            double hats[4];
            const double weight = quadrature_point(&parts[done], point, hats);
            const double flux = -weight * slope(e, apex, hats);
            for (int a = 0; a < e->corners; a++) {
                for (int b = 0; b < e->corners; b++) {
                    *dense_at(flux > 0 ? sums->outflow : sums->inflow, e->rows[a], e->rows[b]) +=
                        fabs(flux) * hats[a] * hats[b];
                }
            }
        }
    }
}

/* Whether no other cell holds the facet opposite a corner. */
static bool on_boundary(const problem *p, const element *e, int apex) {
    const int32_t *cells = advfe_mesh_cells(p->mesh), *masters = advfe_mesh_masters(p->mesh);
    int holders = 0;
    for (int32_t cell = 0; cell < advfe_mesh_cell_count(p->mesh); cell++) {
        int shared = 0;
        for (int b = 0; b < e->corners; b++) {
            const int32_t node = cells[cell * e->corners + b];
            for (int a = 0; a < e->corners; a++) {
                shared += a != apex && e->rows[a] == (masters ? masters[node] : node);
            }
        }
        holders += shared == e->corners - 1;
    }
    return holders == 1;
}

matrices reference_matrices(const problem *p) {
    const int n = p->nodes;
    matrices sums = {.m = dense_zero(n),
                     .lumped = dense_zero(n),
                     .g = dense_zero(n),
                     .loss = dense_zero(n),
                     .inflow = dense_zero(n),
                     .outflow = dense_zero(n)};
    const dense c = dense_zero(n);
    for (int32_t cell = 0; cell < advfe_mesh_cell_count(p->mesh); cell++) {
        const element e = element_of(p, cell);
        add_element(p, &e, &sums, c);
        for (int apex = 0; p->open && apex < e.corners; apex++) {
            if (on_boundary(p, &e, apex)) {
                add_facet(&e, apex, &sums);
            }
        }
    }
    const double *wells = p->coefficients[ADVFE_COEFFICIENT_WELLS].values;
    for (int node = 0; node < n && wells; node++) {
        *dense_at(wells[node] > 0 ? sums.inflow : sums.outflow, node, node) += fabs(wells[node]);
    }
    const dense conservative = dense_add(-1, dense_transpose(c), 1, sums.outflow);
    const dense convective = dense_add(1, c, 1, sums.inflow);
    sums.k = p->form == ADVFE_FORM_CONSERVATIVE ? conservative
             : p->form == ADVFE_FORM_CONVECTIVE ? convective
                                                : dense_add(0.5, conservative, 0.5, convective);
    sums.k = dense_add(1, sums.k, 1, sums.loss);
    return sums;
}

double *reference_load(const problem *p, scalar_function function) {
    double *load = zeros(p->nodes);
    for (int32_t cell = 0; cell < advfe_mesh_cell_count(p->mesh); cell++) {
        const element e = element_of(p, cell);
        const patch whole = patch_of(&e, -1, e.measure);
        for (int point = 0; point < point_count(&whole); point++) {
            double hats[4], x[3] = {0};
            const double weight = quadrature_point(&whole, point, hats);
            for (int i = 0; i < 3 * e.corners; i++) {
                x[i % 3] += hats[i / 3] * e.x[i / 3][i % 3];
            }
            for (int a = 0; a < e.corners; a++) {
                load[e.rows[a]] += weight * hats[a] * function(x);
            }
        }
    }
    return load;
}

dense exported_dense(const problem *p, advfe_matrix matrix) {
    const sparse_rows rows = exported(p, matrix, 0);
    const dense result = dense_zero(p->nodes);
    for (int32_t row = 0; row < p->nodes; row++) {
        for (int64_t entry = rows.row_starts[row]; entry < rows.row_starts[row + 1]; entry++) {
            *dense_at(result, row, rows.columns[entry]) = rows.values[entry];
        }
    }
    return result;
}

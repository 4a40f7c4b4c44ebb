#include "src/operators/boundary.h"

#include <stdio.h>
#include <string.h>

/* A facet, or a piece of it. At each vertex: the hat functions of the cell, and v·ν times the
 * measure of the whole facet. */
typedef struct {
    int vertices;
    double share; /* of the facet's measure */
    double hat[3][4];
    double flux[3];
} piece;

static piece whole_facet(const afe_flow *flow, int64_t facet) {
    const afe_space *space = flow->space;
    const int opposite = space->facets[facet].corner;
    afe_corners cell = {{0}, {0}};
    afe_element_gather(space, space->dimension, space->corners, flow->velocity,
                       space->facet_cell[facet], 1, cell.points, cell.velocity);
    const afe_element rates = afe_element_rates(space->dimension, space->corners, &cell);
    piece whole = {.share = 1};
    for (int k = 0; k < space->corners; k++) {
        if (k != opposite && whole.vertices < 3) {
            whole.hat[whole.vertices][k] = 1;
            whole.flux[whole.vertices++] =
                -(space->corners - 1) * rates.measure * rates.at[k][opposite];
        }
    }
    return whole;
}

/* On a simplex of n vertices, the mean of a product of three linear functions is
 * [Σu Σv Σw + Σuv Σw + Σuw Σv + Σvw Σu + 2 Σuvw] / (n (n + 1) (n + 2)). */
static void integrate_piece(const piece *part, afe_facet_block *block) {
    const int n = part->vertices;
    for (int i = 0; i < 4; i++) {
        for (int j = 0; j <= i; j++) {
            double u = 0, v = 0, w = 0, uv = 0, uw = 0, vw = 0, uvw = 0;
            for (int k = 0; k < n; k++) {
                const double a = part->hat[k][i], b = part->hat[k][j], c = part->flux[k];
                u += a;
                v += b;
                w += c;
                uv += a * b;
                uw += a * c;
                vw += b * c;
                uvw += a * b * c;
            }
            const double value = part->share * (u * v * w + uv * w + uw * v + vw * u + 2 * uvw) /
                                 (n * (n + 1) * (n + 2));
            double(*side)[4] = w > 0 ? block->out : block->in;
            side[j][i] = side[i][j] += fabs(value);
        }
    }
}

/* Splits a piece until v·ν has one sign on each. */
static void integrate(const piece *part, afe_facet_block *block) {
    for (int a = 0; a < part->vertices; a++) {
        for (int b = 0; b < part->vertices; b++) {
            if (part->flux[a] > 0 && part->flux[b] < 0) {
                const double t = part->flux[a] / (part->flux[a] - part->flux[b]);
                for (int side = 0; side < 2; side++) {
                    piece half = *part;
                    const int moved = side ? a : b;
                    half.share *= side ? 1 - t : t;
                    half.flux[moved] = 0;
                    for (int k = 0; k < 4; k++) {
                        half.hat[moved][k] = (1 - t) * part->hat[a][k] + t * part->hat[b][k];
                    }
                    integrate(&half, block);
                }
                return;
            }
        }
    }
    integrate_piece(part, block);
}

static int32_t row_of(const afe_space *space, int64_t facet, int corner) {
    return afe_space_row(space,
                         space->cells[(int64_t)space->facet_cell[facet] * space->corners + corner]);
}

/* The first open facet from this one on, or the count of facets. */
static int64_t next_open(const afe_flow *flow, int64_t facet) {
    if (!flow->setting.open) {
        return flow->space->facet_count;
    }
    while (facet < flow->space->facet_count && flow->setting.kinds[facet] != AFE_FACET_OPEN) {
        facet++;
    }
    return facet;
}

#define FOR_OPEN(facet, flow)                                                                      \
    for (int64_t facet = next_open(flow, 0); (facet) < (flow)->space->facet_count;                 \
         (facet) = next_open(flow, (facet) + 1))

advfe_status afe_boundary_integrate(afe_flow *flow) {
    const afe_space *space = flow->space;
    if (!flow->setting.open) {
        return ADVFE_OK;
    }
    if (!AFE_ENSURE(flow->blocks, space->facet_count) ||
        !AFE_ENSURE(flow->outflow, space->layout.stride)) {
        return ADVFE_ERROR_MEMORY;
    }
    memset(flow->outflow, 0, (size_t)space->size * sizeof *flow->outflow);
    FOR_OPEN(facet, flow) {
        afe_facet_block *block = &flow->blocks[facet];
        const piece whole = whole_facet(flow, facet);
        memset(block, 0, sizeof *block);
        integrate(&whole, block);
        for (int i = 0; i < space->corners; i++) {
            for (int j = 0; j < space->corners; j++) {
                flow->outflow[row_of(space, facet, i)] += block->out[i][j];
            }
        }
    }
    return ADVFE_OK;
}

void afe_boundary_add(const afe_flow *flow, double out, double in, double *values) {
    const afe_space *space = flow->space;
    FOR_OPEN(facet, flow) {
        const afe_facet_block *block = &flow->blocks[facet];
        for (int i = 0; i < space->corners; i++) {
            for (int j = 0; j < space->corners; j++) {
                values[afe_space_place(space, space->facet_cell[facet], i, j)] +=
                    out * block->out[i][j] + in * block->in[i][j];
            }
        }
    }
}

double afe_boundary_load(const afe_flow *flow, double weight, const double *g, double *load) {
    const afe_space *space = flow->space;
    double total = 0;
    FOR_OPEN(facet, flow) {
        for (int i = 0; i < space->corners; i++) {
            double sum = 0;
            for (int j = 0; j < space->corners; j++) {
                sum += flow->blocks[facet].in[i][j] * g[row_of(space, facet, j)];
            }
            load[row_of(space, facet, i)] += weight * sum;
            total += weight * sum;
        }
    }
    return total;
}

static double mean_normal_speed(const afe_flow *flow, int64_t facet) {
    const afe_space *space = flow->space;
    const int64_t cell = space->facet_cell[facet];
    const int32_t *points = space->cells + cell * space->corners;
    const afe_simplex simplex =
        afe_simplex_of(space->dimension, space->corners, space->coordinates, points);
    const double *inward = simplex.gradient[space->facets[facet].corner];
    double sum = 0;
    for (int k = 0; k < space->corners; k++) {
        const double *v =
            flow->velocity.values + (flow->velocity.by_cell ? cell : points[k]) * space->dimension;
        for (int a = 0; a < space->dimension && k != space->facets[facet].corner; a++) {
            sum += v[a] * inward[a];
        }
    }
    return fabs(sum) / sqrt(afe_dot3(inward, inward)) / (space->corners - 1);
}

void afe_boundary_find_crossing(afe_flow *flow) {
    const afe_space *space = flow->space;
    flow->bound[AFE_CROSSING] = flow->crossing = 0;
    if (!flow->velocity.values) {
        return;
    }
    double largest = 0;
    for (int64_t k = 0; k < (flow->velocity.by_cell ? space->cell_count : space->point_count);
         k++) {
        const double *v = flow->velocity.values + k * space->dimension;
        double square = 0;
        for (int a = 0; a < space->dimension; a++) {
            square += v[a] * v[a];
        }
        largest = square > largest ? square : largest;
    }
    flow->bound[AFE_CROSSING] = sqrt(largest);
    for (int64_t facet = 0; facet < space->facet_count; facet++) {
        const double speed =
            flow->setting.kinds[facet] == AFE_FACET_UNSET ? mean_normal_speed(flow, facet) : 0;
        if (speed > flow->crossing) {
            flow->crossing = speed;
            flow->crossed_facet = facet;
        }
    }
}

advfe_status afe_boundary_check_crossing(const afe_flow *flow, double speed) {
    if (flow->crossing <= speed / 10) {
        return ADVFE_OK;
    }
    const afe_space *space = flow->space;
    const afe_facet facet = space->facets[flow->crossed_facet];
    double centre[3] = {0};
    for (int k = 0; k < space->corners; k++) {
        const int64_t node = space->mesh->cells[(int64_t)facet.cell * space->corners + k];
        for (int a = 0; a < space->dimension && k != facet.corner; a++) {
            centre[a] +=
                space->mesh->coordinates[node * space->dimension + a] / (space->corners - 1);
        }
    }
    char label[128] = "no label: use ADVFE_ALL_LABELS";
    for (int k = advfe_mesh_label_count(space->mesh) - 1; k >= 0; k--) {
        const int number = advfe_mesh_label(space->mesh, k);
        if (afe_mesh_facet_has_label(space->mesh, facet, number)) {
            (void)snprintf(label, sizeof label, "label %d \"%.80s\"", number,
                           advfe_mesh_label_name(space->mesh, number));
        }
    }
    return AFE_FAIL(
        ADVFE_ERROR_ARGUMENT,
        "the velocity crosses a wall at (%g, %g, %g), on the boundary of cell %d (%s), with a "
        "normal speed of %.3g against a largest speed of %.3g; call advfe_operators_set_boundary "
        "with ADVFE_BOUNDARY_OPEN, or with ADVFE_BOUNDARY_WALL if it is meant to reflect",
        centre[0], centre[1], centre[2], facet.cell + space->index_base, label, flow->crossing,
        speed);
}

/* Integrals over a facet of a simplex. Facet k lies opposite corner k. */
#include "src/element/simplex_cell.h"

/* A facet, or a piece of it. At each vertex: the hat functions of the facet, and v·ν times the
 * measure of the whole facet. */
typedef struct {
    int vertices;
    double share; /* of the facet's measure */
    double hat[3][3];
    double flux[3];
} piece;

static double dot(int dimension, const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < dimension; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

/* The parts of v·ν = q·ν − φ w·ν at the vertices of a facet. Both normal parts are multiplied by
 * the facet's measure. */
typedef struct {
    int vertices;
    double measure;
    double flux[3], weight[3], motion[3];
} facet_flow;

/* The facet has the outer normal −∇χ/|∇χ| of the opposite corner, and the measure d |∇χ| times the
 * cell's. */
static facet_flow flow_through(const afe_element *element, const afe_integral *integral,
                               int64_t cell, int side) {
    const afe_integrand *integrand = &integral->integrand;
    const afe_velocity velocity = integrand->velocity;
    const int dimension = integral->cells.dimension;
    const int32_t *points = integral->cells.nodes + cell * element->nodes;
    const afe_simplex simplex =
        afe_simplex_of(dimension, element->nodes, integral->cells.coordinates, points);
    const double *inward = simplex.gradient[side];
    const double scale = element->dimension * simplex.measure;
    double weight[4] = {0};
    afe_cell_gather_weight(integral, element->nodes, cell, 1, weight);
    facet_flow flow = {.vertices = element->facet_nodes,
                       .measure = scale * sqrt(afe_dot3(inward, inward))};
    for (int k = 0; k < flow.vertices; k++) {
        const int corner = element->shape->facet[side][k];
        const int64_t point = points[corner];
        if (velocity.values && velocity.kind == AFE_VELOCITY_BY_FACET) {
            flow.flux[k] = velocity.values[cell * element->nodes + side];
        } else if (velocity.values) {
            const int64_t owner = velocity.kind == AFE_VELOCITY_BY_CELL ? cell : point;
            flow.flux[k] = -scale * dot(dimension, velocity.values + owner * dimension, inward);
        }
        if (integrand->mesh_velocity) {
            flow.weight[k] = weight[corner];
            flow.motion[k] =
                -scale * dot(dimension, integrand->mesh_velocity + point * dimension, inward);
        }
    }
    return flow;
}

/* On a simplex of n vertices, the mean of a product of three linear functions is
 * [Σu Σv Σw + Σuv Σw + Σuw Σv + Σvw Σu + 2 Σuvw] / (n (n + 1) (n + 2)). */
static void integrate_piece(const piece *part, double *out, double *in) {
    const int n = part->vertices;
    for (int i = 0; i < n; i++) {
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
            double *block = w > 0 ? out : in;
            block[i * n + j] += fabs(value);
            block[j * n + i] = block[i * n + j];
        }
    }
}

/* Splits a piece until v·ν has one sign on each. */
static void integrate(const piece *part, double *out, double *in) {
    for (int a = 0; a < part->vertices; a++) {
        for (int b = 0; b < part->vertices; b++) {
            if (part->flux[a] > 0 && part->flux[b] < 0) {
                const double t = part->flux[a] / (part->flux[a] - part->flux[b]);
                for (int side = 0; side < 2; side++) {
                    piece half = *part;
                    const int moved = side ? a : b;
                    half.share *= side ? 1 - t : t;
                    half.flux[moved] = 0;
                    for (int k = 0; k < part->vertices; k++) {
                        half.hat[moved][k] = (1 - t) * part->hat[a][k] + t * part->hat[b][k];
                    }
                    integrate(&half, out, in);
                }
                return;
            }
        }
    }
    integrate_piece(part, out, in);
}

/* On a moving facet whose weight varies, v·ν is quadratic: Σ form[a][b] λa λb in a piece's own
 * barycentric coordinates. It lies between the least and the largest entry of the form. */
typedef struct {
    int vertices;
    double share;
    double hat[3][3];
    double form[3][3];
} curved_piece;

/* Where v·ν changes sign, pieces are halved so many times. The share of the facet that then goes to
 * the wrong one of B⁺ and B⁻ falls with a piece's width, and so does v·ν there. An edge has two
 * such pieces at most, and reaches rounding. A triangle has a chain of them along a conic, and
 * stops at 1/32 of its width. */
enum { EDGE_HALVINGS = 26, TRIANGLE_HALVINGS = 10 };

static curved_piece curved_facet(const facet_flow *flow) {
    curved_piece whole = {.vertices = flow->vertices, .share = 1};
    for (int a = 0; a < flow->vertices; a++) {
        whole.hat[a][a] = 1;
        for (int b = 0; b <= a; b++) {
            const double carried =
                flow->weight[a] * flow->motion[b] + flow->weight[b] * flow->motion[a];
            whole.form[a][b] = whole.form[b][a] = (flow->flux[a] + flow->flux[b] - carried) / 2;
        }
    }
    return whole;
}

static bool may_change_sign(const curved_piece *part) {
    bool positive = false, negative = false;
    for (int a = 0; a < part->vertices; a++) {
        for (int b = 0; b <= a; b++) {
            positive |= part->form[a][b] > 0;
            negative |= part->form[a][b] < 0;
        }
    }
    return positive && negative;
}

/* The half that keeps vertex 0 or 1, when the edge between those is cut. The new vertex comes last,
 * so that the cuts of a triangle take its edges in turn. */
static curved_piece half_of(const curved_piece *part, int kept) {
    const int n = part->vertices;
    /* Each vertex of the half is the middle of two of the part's. */
    int ends[3][2] = {{kept, kept}, {2, 2}, {0, 1}};
    ends[n - 1][0] = 0;
    ends[n - 1][1] = 1;
    curved_piece half = {.vertices = n, .share = part->share / 2};
    for (int a = 0; a < n; a++) {
        const int a0 = ends[a][0], a1 = ends[a][1];
        for (int k = 0; k < n; k++) {
            half.hat[a][k] = (part->hat[a0][k] + part->hat[a1][k]) / 2;
        }
        for (int b = 0; b <= a; b++) {
            const int b0 = ends[b][0], b1 = ends[b][1];
            const double first = part->form[a0][b0] + part->form[a0][b1];
            const double second = part->form[a1][b0] + part->form[a1][b1];
            half.form[a][b] = half.form[b][a] = (first + second) / 4;
        }
    }
    return half;
}

/* Each point of the rule goes to B⁺ or to B⁻. So both are semidefinite, and B⁺ − B⁻ is exact even
 * where the sign changes within the piece. */
static void sample_piece(const curved_piece *part, const afe_simplex_rule *rule, double *out,
                         double *in) {
    const int n = part->vertices;
    for (int q = 0; q < rule->count; q++) {
        double flux = 0, hat[3] = {0};
        for (int a = 0; a < n; a++) {
            flux += rule->hat[q][a] * dot(n, part->form[a], rule->hat[q]);
            for (int k = 0; k < n; k++) {
                hat[k] += rule->hat[q][a] * part->hat[a][k];
            }
        }
        const double amount = part->share * rule->weight[q] * fabs(flux);
        double *block = flux > 0 ? out : in;
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                block[i * n + j] += amount * (hat[i] * hat[j]);
            }
        }
    }
}

static void integrate_curved(const curved_piece *part, const afe_simplex_rule *rule, int halvings,
                             double *out, double *in) {
    if (halvings == 0 || !may_change_sign(part)) {
        sample_piece(part, rule, out, in);
        return;
    }
    for (int kept = 0; kept < 2; kept++) {
        const curved_piece half = half_of(part, kept);
        integrate_curved(&half, rule, halvings - 1, out, in);
    }
}

void afe_simplex_integrate_facet(const afe_element *element, const afe_integral *integral,
                                 int64_t cell, int side, double *out, double *in) {
    const facet_flow flow = flow_through(element, integral, cell, side);
    const int n = flow.vertices;
    for (int entry = 0; entry < n * n; entry++) {
        out[entry] = in[entry] = 0;
    }
    piece whole = {.vertices = n, .share = 1};
    bool is_linear = true;
    for (int k = 0; k < n; k++) {
        whole.hat[k][k] = 1;
        whole.flux[k] = flow.flux[k] - flow.weight[k] * flow.motion[k];
        is_linear &= flow.weight[k] == flow.weight[0];
    }
    if (is_linear) {
        integrate(&whole, out, in);
    } else {
        const curved_piece curved = curved_facet(&flow);
        const afe_simplex_rule rule = afe_simplex_rule_for(n);
        integrate_curved(&curved, &rule, n == 2 ? EDGE_HALVINGS : TRIANGLE_HALVINGS, out, in);
    }
}

double afe_simplex_normal_speed(const afe_element *element, const afe_integral *integral,
                                int64_t cell, int side) {
    const facet_flow flow = flow_through(element, integral, cell, side);
    const int n = flow.vertices;
    double fluxes = 0, weights = 0, motions = 0;
    for (int k = 0; k < n; k++) {
        fluxes += flow.flux[k];
        weights += flow.weight[k];
        motions += flow.motion[k];
    }
    const double carried = (weights * motions + dot(n, flow.weight, flow.motion)) / (n + 1);
    return fabs(fluxes - carried) / n / flow.measure;
}

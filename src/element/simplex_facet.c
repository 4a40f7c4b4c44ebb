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

/* The facet has the outer normal −∇χ/|∇χ| of the opposite corner, and the measure d |∇χ| times the
 * cell's. */
static piece whole_facet(const afe_element *element, const afe_integral *integral, int64_t cell,
                         int side, double *measure) {
    const int dimension = integral->cells.dimension;
    afe_corners at = {{0}, {0}};
    afe_cell_gather(integral, dimension, element->nodes, cell, 1, at.points, at.velocity);
    const afe_simplex simplex =
        afe_simplex_of(dimension, element->nodes, at.points, (const int32_t[]){0, 1, 2, 3});
    const double *inward = simplex.gradient[side];
    const double scale = element->dimension * simplex.measure;
    *measure = scale * sqrt(afe_dot3(inward, inward));
    piece whole = {.vertices = element->facet_nodes, .share = 1};
    for (int k = 0; k < whole.vertices; k++) {
        const double *v = at.velocity + element->shape->facet[side][k] * dimension;
        double rate = 0;
        for (int a = 0; a < dimension; a++) {
            rate += v[a] * inward[a];
        }
        whole.hat[k][k] = 1;
        whole.flux[k] = -scale * rate;
    }
    return whole;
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

void afe_simplex_integrate_facet(const afe_element *element, const afe_integral *integral,
                                 int64_t cell, int side, double *out, double *in) {
    double measure = 0;
    const piece whole = whole_facet(element, integral, cell, side, &measure);
    for (int entry = 0; entry < whole.vertices * whole.vertices; entry++) {
        out[entry] = in[entry] = 0;
    }
    integrate(&whole, out, in);
}

double afe_simplex_normal_speed(const afe_element *element, const afe_integral *integral,
                                int64_t cell, int side) {
    double measure = 0;
    const piece whole = whole_facet(element, integral, cell, side, &measure);
    double sum = 0;
    for (int k = 0; k < whole.vertices; k++) {
        sum += whole.flux[k];
    }
    return fabs(sum) / whole.vertices / measure;
}

/** @file
 *  The matrices M, M̃, K and Q of a mesh and a velocity.
 */
#ifndef ADVFE_OPERATORS_H
#define ADVFE_OPERATORS_H

#include <advfe/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Stands for the whole boundary in advfe_operators_set_boundary(). */
#define ADVFE_ALL_LABELS (-1)
/** The most nodes that may share a cell with one node. */
#define ADVFE_MAX_NEIGHBOURS 30000

/** The finite-element matrices of one mesh and one velocity. */
typedef struct advfe_operators advfe_operators;

/** The mass matrix B, which also gives the norm. */
typedef enum {
    ADVFE_MASS_CONSISTENT, /**< M. */
    ADVFE_MASS_LUMPED      /**< M̃, the diagonal matrix of M's row sums. */
} advfe_mass;

/** The matrices, with χ the hat functions. All integrals are exact. */
typedef enum {
    /** ∫ χi χj. */
    ADVFE_MATRIX_M,
    /** M̃. */
    ADVFE_MATRIX_M_LUMPED,
    /** Advection, in the chosen form and with the open boundaries. */
    ADVFE_MATRIX_K,
    /** ∫ 𝒜χi 𝒜χj with 𝒜w = v·∇w + ½ (div v) w: the paper's G. */
    ADVFE_MATRIX_Q
} advfe_matrix;

/** The form of the equation. The three agree where the velocity is divergence-free. */
typedef enum {
    ADVFE_FORM_SYMMETRIC,    /**< The mean of the other two; keeps the norm. The default. */
    ADVFE_FORM_CONSERVATIVE, /**< z' + div(vz) = 0; keeps ∫z. */
    ADVFE_FORM_CONVECTIVE    /**< z' + v·∇z = 0; keeps constants. */
} advfe_form;

/** The kind of a part of the boundary. */
typedef enum {
    ADVFE_BOUNDARY_WALL, /**< Nothing crosses it. The default. */
    ADVFE_BOUNDARY_OPEN  /**< Inflow values enter where v·ν < 0; the field leaves elsewhere. */
} advfe_boundary;

/** Makes the operators of a mesh, with zero velocity, the symmetric form and walls all round.
 *  The environment variable ADVFE_KERNEL (avx512, avx2, neon or portable), if set, names the
 *  widest kernel to use.
 *  @param mesh            The mesh.
 *  @param[out] operators  Free it with advfe_operators_free().
 */
ADVFE_API advfe_status advfe_operators_create(advfe_mesh *mesh, advfe_operators **operators);

/** Gives up the caller's reference to an operators handle. NULL does nothing. */
ADVFE_API void advfe_operators_free(advfe_operators *operators);

/** Sets a continuous, piecewise linear velocity. Steppers and spectra notice by themselves.
 *  @param operators       The operators.
 *  @param nodal_velocity  node_count × dimension values; copied.
 */
ADVFE_API advfe_status advfe_operators_set_velocity(advfe_operators *operators,
                                                    const double *nodal_velocity);

/** Sets a velocity that is constant on each cell.
 *  @param operators      The operators.
 *  @param cell_velocity  cell_count × dimension values; copied.
 */
ADVFE_API advfe_status advfe_operators_set_cell_velocity(advfe_operators *operators,
                                                         const double *cell_velocity);

/** Sets the velocity (∂ψ/∂y, −∂ψ/∂x) on a plane mesh of triangles. It is exactly divergence-free,
 *  and tangent to the boundary wherever ψ is constant along it.
 *  @param operators     The operators.
 *  @param nodal_values  ψ: node_count values; copied.
 */
ADVFE_API advfe_status advfe_operators_set_stream_function(advfe_operators *operators,
                                                           const double *nodal_values);

/** Sets the form of the equation. */
ADVFE_API advfe_status advfe_operators_set_form(advfe_operators *operators, advfe_form form);

/** Sets the kind of the boundary facets that carry a label; a later call overrides an earlier one.
 *  Until a facet's kind is set, advancing fails if the velocity plainly crosses it: if its mean
 *  normal speed is above a tenth of the largest speed.
 *  @param operators  The operators.
 *  @param label      A label of the mesh, or #ADVFE_ALL_LABELS for every facet, labelled or not.
 *  @param kind       Wall or open.
 */
ADVFE_API advfe_status advfe_operators_set_boundary(advfe_operators *operators, int label,
                                                    advfe_boundary kind);

/** Computes y = matrix × x. y is zero at a node in no cell.
 *  @param operators  The operators.
 *  @param matrix     Which matrix.
 *  @param x          A field.
 *  @param[out] y     A field; it may be x.
 */
ADVFE_API advfe_status advfe_operators_apply(advfe_operators *operators, advfe_matrix matrix,
                                             const double *x, double *y);

/** The number of entries that advfe_operators_export_csr() writes. It depends on the mesh alone. */
ADVFE_API advfe_status advfe_operators_entry_count(advfe_operators *operators, advfe_matrix matrix,
                                                   int64_t *count);

/** Copies a matrix in compressed sparse rows, in the caller's numbering, with ascending columns.
 *  The rows and columns of periodic images, and of nodes in no cell, are empty.
 *  @param operators        The operators.
 *  @param matrix           Which matrix.
 *  @param[out] row_starts  node_count + 1 offsets.
 *  @param[out] columns     advfe_operators_entry_count() node numbers.
 *  @param[out] values      As many values.
 *  @param index_base       The first offset and the number of the first node, 0 or 1.
 */
ADVFE_API advfe_status advfe_operators_export_csr(advfe_operators *operators, advfe_matrix matrix,
                                                  int64_t *row_starts, int32_t *columns,
                                                  double *values, int index_base);

/** The kernel in use, as static text: "avx512", "avx2", "neon" or "portable"; NULL for NULL. */
ADVFE_API const char *advfe_operators_kernel(const advfe_operators *operators);

#ifdef __cplusplus
}
#endif

#endif

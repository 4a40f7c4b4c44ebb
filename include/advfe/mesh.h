/** @file
 *  Meshes of segments, triangles or tetrahedra.
 */
#ifndef ADVFE_MESH_H
#define ADVFE_MESH_H

#include <advfe/status.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The most nodes in one mesh. */
#define ADVFE_MAX_NODES 250000000
/** The most cells in one mesh. */
#define ADVFE_MAX_CELLS 500000000

/** A mesh of simplices, with its boundary labels and periodic nodes. */
typedef struct advfe_mesh advfe_mesh;

/** Makes a mesh from the caller's arrays. Cells may have either orientation, nodes any order.
 *  @param dimension       Coordinates per node: 1, 2 or 3.
 *  @param node_count      1 to #ADVFE_MAX_NODES.
 *  @param coordinates     node_count × dimension values; copied.
 *  @param nodes_per_cell  2, 3 or 4, and at most dimension + 1. Fewer give a curve or a surface.
 *  @param cell_count      1 to #ADVFE_MAX_CELLS.
 *  @param cells           cell_count × nodes_per_cell node numbers; copied.
 *  @param index_base      The number of the first node, 0 or 1. Messages count from it too.
 *  @param[out] mesh       Free it with advfe_mesh_free().
 *  @return #ADVFE_ERROR_MESH for a node number out of range, a flat cell or a coordinate that is
 *          not finite; #ADVFE_ERROR_LIMIT for too many nodes or cells. A cell is flat if its least
 *          height is lost in the rounding of its coordinates, so no unit of length is assumed.
 */
ADVFE_API advfe_status advfe_mesh_create(int dimension, int32_t node_count,
                                         const double *coordinates, int nodes_per_cell,
                                         int32_t cell_count, const int32_t *cells, int index_base,
                                         advfe_mesh **mesh);

/** Makes a uniform mesh of a box. x varies fastest. Each square is cut from lower left to upper
 *  right, and each cube into the six tetrahedra around that diagonal. The lower and upper sides of
 *  axis a carry the labels 2a + 1 and 2a + 2, named "xmin", "xmax", "ymin" and so on.
 *  @param dimension      1, 2 or 3.
 *  @param divisions      Intervals along each axis: dimension values.
 *  @param lower          The lower corner: dimension values, or NULL for zeros.
 *  @param upper          The upper corner: dimension values, or NULL for ones.
 *  @param periodic_axes  Bit a joins the two ends of axis a; the lower end is the master.
 *  @param[out] mesh      Free it with advfe_mesh_free().
 */
ADVFE_API advfe_status advfe_mesh_create_box(int dimension, const int32_t *divisions,
                                             const double *lower, const double *upper,
                                             unsigned periodic_axes, advfe_mesh **mesh);

/** Gives up the caller's reference to a mesh. NULL does nothing. */
ADVFE_API void advfe_mesh_free(advfe_mesh *mesh);

/** Coordinates per node; 0 for NULL. */
ADVFE_API int advfe_mesh_dimension(const advfe_mesh *mesh);

/** The number of nodes, which is the length of a field; 0 for NULL. */
ADVFE_API int32_t advfe_mesh_node_count(const advfe_mesh *mesh);

/** The number of cells; 0 for NULL. */
ADVFE_API int32_t advfe_mesh_cell_count(const advfe_mesh *mesh);

/** 2 for segments, 3 for triangles, 4 for tetrahedra; 0 for NULL. */
ADVFE_API int advfe_mesh_nodes_per_cell(const advfe_mesh *mesh);

/** The total length, area or volume of the cells; 0 for NULL. */
ADVFE_API double advfe_mesh_measure(const advfe_mesh *mesh);

/** node_count × dimension coordinates, owned by the mesh; NULL for NULL. */
ADVFE_API const double *advfe_mesh_coordinates(const advfe_mesh *mesh);

/** cell_count × nodes_per_cell node numbers, from 0, owned by the mesh; NULL for NULL. */
ADVFE_API const int32_t *advfe_mesh_cells(const advfe_mesh *mesh);

/** Joins pairs of nodes, in addition to those already joined. Pairs may form chains, as they do at
 *  corners. Not allowed while an operators handle uses the mesh.
 *  @param mesh        The mesh.
 *  @param pair_count  The number of pairs.
 *  @param images      pair_count nodes, each of which will repeat the value of its master.
 *  @param masters     pair_count nodes.
 *  @param index_base  The number of the first node, 0 or 1.
 */
ADVFE_API advfe_status advfe_mesh_add_periodic(advfe_mesh *mesh, int32_t pair_count,
                                               const int32_t *images, const int32_t *masters,
                                               int index_base);

/** For each node, the node (from 0) at the end of its periodic chain: itself, unless it is an
 *  image.
 *  @return node_count numbers, or NULL if no nodes are joined. The array lives as long as the mesh,
 *          and advfe_mesh_add_periodic() updates it.
 */
ADVFE_API const int32_t *advfe_mesh_masters(const advfe_mesh *mesh);

/** Gives facets a label, for advfe_operators_set_boundary(). A facet may carry several labels.
 *  Not allowed while an operators handle uses the mesh.
 *  @param mesh         The mesh.
 *  @param label        A positive number, new or already in use.
 *  @param name         The label's name, or NULL to leave it as it is; copied.
 *  @param facet_count  The number of facets.
 *  @param facets       facet_count × (nodes_per_cell − 1) node numbers, each facet in any order.
 *  @param index_base   The number of the first node, 0 or 1.
 *  @return #ADVFE_ERROR_MESH if one of them is not a facet of any cell.
 */
ADVFE_API advfe_status advfe_mesh_add_label(advfe_mesh *mesh, int label, const char *name,
                                            int32_t facet_count, const int32_t *facets,
                                            int index_base);

/** The number of different labels; 0 for NULL. */
ADVFE_API int advfe_mesh_label_count(const advfe_mesh *mesh);

/** The label at a place, from 0, in the ascending list of labels; 0 if there is no such place. */
ADVFE_API int advfe_mesh_label(const advfe_mesh *mesh, int index);

/** A label's name: "" if it has none, NULL if there is no such label. The mesh owns the text, which
 *  is valid until the label is renamed.
 */
ADVFE_API const char *advfe_mesh_label_name(const advfe_mesh *mesh, int label);

/** The number of different facets that carry a label; 0 if there is no such label. */
ADVFE_API int32_t advfe_mesh_label_facet_count(const advfe_mesh *mesh, int label);

/** Copies the facets that carry a label.
 *  @param mesh         The mesh.
 *  @param label        A label of the mesh.
 *  @param[out] facets  advfe_mesh_label_facet_count() × (nodes_per_cell − 1) node numbers.
 *  @param index_base   The number of the first node, 0 or 1.
 */
ADVFE_API advfe_status advfe_mesh_label_facets(const advfe_mesh *mesh, int label, int32_t *facets,
                                               int index_base);

/** Finds a label by its name. The message of a failure lists the names that exist. */
ADVFE_API advfe_status advfe_mesh_find_label(const advfe_mesh *mesh, const char *name, int *label);

#ifdef __cplusplus
}
#endif

#endif

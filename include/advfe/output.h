/** @file
 *  Writing fields for ParaView and VisIt, and matrices for SciPy and MATLAB.
 *
 *  Each file is written under a temporary name in its folder, and renamed once it is whole. So a
 *  failure (#ADVFE_ERROR_IO, for a full disk too) or a killed run leaves an older file as it was.
 */
#ifndef ADVFE_OUTPUT_H
#define ADVFE_OUTPUT_H

#include <advfe/operators.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh with named fields: the contents of one VTU file. */
typedef struct advfe_snapshot advfe_snapshot;

/** A time series: a .pvd file, and the files that it lists. */
typedef struct advfe_series advfe_series;

/** Makes a snapshot with no fields.
 *  @param mesh           The mesh.
 *  @param[out] snapshot  Free it with advfe_snapshot_free().
 */
ADVFE_API advfe_status advfe_snapshot_create(advfe_mesh *mesh, advfe_snapshot **snapshot);

/** Frees a snapshot. NULL does nothing. */
ADVFE_API void advfe_snapshot_free(advfe_snapshot *snapshot);

/** Adds a field on the nodes, or replaces the one of that name.
 *  @param snapshot    The snapshot.
 *  @param name        Any text but ""; copied. What XML cannot hold (control characters, bytes that
 *                     are not UTF-8) is written as `\xNN`.
 *  @param components  1 for a scalar; 2 or 3 for a vector, which is written with three.
 *  @param values      node_count × components values, finite or not; copied.
 */
ADVFE_API advfe_status advfe_snapshot_set_field(advfe_snapshot *snapshot, const char *name,
                                                int components, const double *values);

/** Like advfe_snapshot_set_field(), for a field on the cells: cell_count × components values. */
ADVFE_API advfe_status advfe_snapshot_set_cell_field(advfe_snapshot *snapshot, const char *name,
                                                     int components, const double *values);

/** Writes a VTU file, in which every value keeps its bits.
 *  @param snapshot  The snapshot.
 *  @param path      The file, such as "result.vtu".
 */
ADVFE_API advfe_status advfe_snapshot_write(const advfe_snapshot *snapshot, const char *path);

/** Writes one piece of a result that several processes share. Piece 7 of "result.pvtu" is the VTU
 *  file "result_p7.vtu".
 *  @param snapshot  This piece's mesh and fields.
 *  @param path      The index of the pieces, which ends in ".pvtu". It is not written here.
 *  @param piece     The number of the piece, from 0.
 */
ADVFE_API advfe_status advfe_snapshot_write_piece(const advfe_snapshot *snapshot, const char *path,
                                                  int piece);

/** Writes the index of the pieces. One process calls it, once all the pieces are written.
 *  @param snapshot     Any one of the pieces; all must have the same fields.
 *  @param path         The index, which ends in ".pvtu".
 *  @param piece_count  The number of pieces.
 */
ADVFE_API advfe_status advfe_snapshot_write_index(const advfe_snapshot *snapshot, const char *path,
                                                  int piece_count);

/** Starts an empty time series. Nothing is written before its first entry, which replaces any
 *  older series of that name.
 *  @param path         The collection, which ends in ".pvd"; copied. Its folder must exist.
 *  @param[out] series  Free it with advfe_series_free().
 */
ADVFE_API advfe_status advfe_series_create(const char *path, advfe_series **series);

/** Frees a series. Its files are complete after every call, so nothing is written here. NULL does
 *  nothing.
 */
ADVFE_API void advfe_series_free(advfe_series *series);

/** Writes a snapshot as the next entry. Entry 7 of "run.pvd" is "run_000007.vtu".
 *  @param series    The series.
 *  @param time      A finite time.
 *  @param snapshot  The snapshot.
 */
ADVFE_API advfe_status advfe_series_write(advfe_series *series, double time,
                                          const advfe_snapshot *snapshot);

/** Lists a file that is already written as the next entry: a .pvtu, or after a restart an entry of
 *  the earlier run.
 *  @param series  The series.
 *  @param time    A finite time.
 *  @param file    Its path, relative to the folder of the .pvd.
 */
ADVFE_API advfe_status advfe_series_add_file(advfe_series *series, double time, const char *file);

/** The number of entries so far; 0 for NULL. */
ADVFE_API int advfe_series_count(const advfe_series *series);

/** Writes the entries of advfe_operators_export_csr() as a Matrix Market file (coordinate, real,
 *  general), with enough digits to keep every bit.
 *  @param operators  The operators.
 *  @param matrix     Which matrix.
 *  @param path       The file, such as "K.mtx".
 */
ADVFE_API advfe_status advfe_operators_write_matrix_market(advfe_operators *operators,
                                                           advfe_matrix matrix, const char *path);

#ifdef __cplusplus
}
#endif

#endif

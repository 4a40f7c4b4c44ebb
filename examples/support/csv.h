/* Results as CSV files, which the scripts in examples/plots draw. */
#ifndef EXAMPLES_CSV_H
#define EXAMPLES_CSV_H

#include <advfe/advfe.h>
#include <stdio.h>

enum { PATH_SIZE = 4096 };

/* Makes a folder, and those above it, unless it exists. */
void make_folder(const char *folder);

/* Writes folder/name into path, and returns it. */
const char *join_path(char path[PATH_SIZE], const char *folder, const char *name);

/* Starts a file with the given text. */
FILE *open_csv(const char *folder, const char *name, const char *header);

/* Fails if anything could not be written. */
void close_csv(FILE *file);

/* A plane of a structured mesh: the nodes first + i strides[0] + j strides[1]. */
typedef struct {
    int32_t first, counts[2], strides[2];
    int axes[2]; /* the coordinates to write */
} grid_plane;

/* The whole of a square of unit_box(). */
grid_plane square_plane(int divisions);

/* Writes two coordinates and the value of each field, with an empty line after each grid line.
 * The fields lie one after the other. */
void write_plane(FILE *file, const advfe_mesh *mesh, grid_plane plane, const double *fields,
                 int field_count);

#endif

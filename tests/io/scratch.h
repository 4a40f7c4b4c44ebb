/* Files for a test, in a folder of its own that it works in. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include "tests/support/owned.h"

/* The set-up and the tear-down of a group of tests. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

void write_file(const char *path, const void *bytes, size_t size);

/* A file's bytes, with a zero after them; owned. `size` may be NULL. */
char *file_contents(const char *path, size_t *size);

/* The number of files in the folder, hidden ones included. */
int file_count(void);

/* Reads bytes as the Gmsh file "test.msh". The mesh is owned; `mesh` may be NULL. */
advfe_status read_bytes(const void *bytes, size_t size, advfe_mesh **mesh);

#endif

/* The Gmsh reader, for bytes that are already in memory. */
#ifndef AFE_GMSH_READ_H
#define AFE_GMSH_READ_H

#include <advfe/gmsh.h>
#include <stddef.h>

/* bytes[size] must be zero. `path` is for messages. */
advfe_status afe_gmsh_parse(const char *path, const char *bytes, size_t size, advfe_mesh **mesh);

#endif

/* The inside of a snapshot. */
#ifndef AFE_SNAPSHOT_H
#define AFE_SNAPSHOT_H

#include "src/io/list.h"
#include "src/mesh/mesh.h"

#include <advfe/output.h>

typedef struct {
    char *name;
    bool on_cells;
    int components; /* as the caller gave them */
    double *values;
} afe_named_field;

struct advfe_snapshot {
    advfe_mesh *mesh;
    AFE_LIST(afe_named_field) fields;
};

#endif

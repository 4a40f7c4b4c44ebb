/* Times the writing of a square's .vtu, with a scalar and a vector on the nodes. */
#include <advfe/advfe.h>
#include <stdio.h>
#include <time.h>

static double seconds(void) {
    struct timespec now = {0};
    (void)timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The coordinates serve as values: the time does not depend on them. */
static advfe_status time_writing(advfe_mesh *mesh, const char *path) {
    const double *values = advfe_mesh_coordinates(mesh);
    advfe_snapshot *snapshot = NULL;
    advfe_status status = advfe_snapshot_create(mesh, &snapshot);
    status = status ? status : advfe_snapshot_set_field(snapshot, "scalar", 1, values);
    status = status ? status : advfe_snapshot_set_field(snapshot, "vector", 2, values);
    const double start = seconds();
    status = status ? status : advfe_snapshot_write(snapshot, path);
    if (status == ADVFE_OK) {
        printf("%.3f s\n", seconds() - start);
    }
    advfe_snapshot_free(snapshot);
    return status;
}

int main(int argc, char **argv) {
    const int32_t divisions[] = {1000, 1000};
    advfe_mesh *mesh = NULL;
    const int failed = argc != 2 ||
                       advfe_mesh_create_box(2, divisions, NULL, NULL, 0, &mesh) != ADVFE_OK ||
                       time_writing(mesh, argv[1]) != ADVFE_OK;
    if (failed) {
        fprintf(stderr, "%s\n", argc == 2 ? advfe_last_error() : "usage: write_grid FILE.vtu");
    }
    advfe_mesh_free(mesh);
    return failed;
}

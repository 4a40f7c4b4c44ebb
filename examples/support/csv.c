#include "csv.h"

#include "program.h"
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

const char *join_path(char path[PATH_SIZE], const char *folder, const char *name) {
    if (snprintf(path, PATH_SIZE, "%s/%s", folder, name) >= PATH_SIZE) {
        fail("the path of the output folder is too long");
    }
    return path;
}

void make_folder(const char *folder) {
    char path[PATH_SIZE];
    join_path(path, folder, "");
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST) {
            fail("cannot make the folder %s: %s", path, strerror(errno));
        }
        *slash = '/';
    }
}

FILE *open_csv(const char *folder, const char *name, const char *header) {
    char path[PATH_SIZE];
    make_folder(folder);
    FILE *file = fopen(join_path(path, folder, name), "w");
    if (!file) {
        fail("cannot write %s: %s", path, strerror(errno));
    }
    fputs(header, file);
    return file;
}

void close_csv(FILE *file) {
    const int failed = ferror(file);
    if (fclose(file) != 0 || failed) {
        fail("cannot finish a file in the output folder: %s", strerror(errno));
    }
}

grid_plane square_plane(int divisions) {
    const int32_t side = divisions + 1;
    return (grid_plane){.counts = {side, side}, .strides = {1, side}, .axes = {0, 1}};
}

void write_plane(FILE *file, const advfe_mesh *mesh, grid_plane plane, const double *fields,
                 int field_count) {
    const int64_t nodes = advfe_mesh_node_count(mesh);
    for (int64_t j = 0; j < plane.counts[1]; j++) {
        for (int64_t i = 0; i < plane.counts[0]; i++) {
            const int64_t node = plane.first + i * plane.strides[0] + j * plane.strides[1];
            const double *point = advfe_mesh_coordinates(mesh) + node * advfe_mesh_dimension(mesh);
            fprintf(file, "%.7g,%.7g", point[plane.axes[0]], point[plane.axes[1]]);
            for (int field = 0; field < field_count; field++) {
                fprintf(file, ",%.7g", fields[field * nodes + node]);
            }
            fputc('\n', file);
        }
        fputc('\n', file);
    }
}

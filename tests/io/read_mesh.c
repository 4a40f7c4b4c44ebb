/* Reads a Gmsh file and prints its size: the program that is timed against Gmsh. */
#include <advfe/advfe.h>
#include <stdio.h>

int main(int argc, char **argv) {
    advfe_mesh *mesh = NULL;
    if (argc != 2 || advfe_mesh_read_gmsh(argv[1], &mesh) != ADVFE_OK) {
        fprintf(stderr, "%s\n", argc == 2 ? advfe_last_error() : "usage: read_mesh FILE");
        return 1;
    }
    printf("%d nodes, %d cells, measure %.12g\n", advfe_mesh_node_count(mesh),
           advfe_mesh_cell_count(mesh), advfe_mesh_measure(mesh));
    advfe_mesh_free(mesh);
    return 0;
}

#include "csv.h"
#include "model.h"
#include "program.h"
#include "steppers.h"
#include <stdlib.h>
#include <string.h>

enum { SNAPSHOT_COUNT = 6 };

void run_snapshots(const model *problem, method chosen) {
    const size_t nodes = (size_t)advfe_mesh_node_count(problem->mesh);
    advfe_stepper *stepper =
        ready_stepper(problem->mesh, problem->operators, chosen.scheme, chosen.mass, chosen.step);
    double *field = copy_field(problem->mesh, problem->start);
    double *snapshots = new_field(problem->mesh, SNAPSHOT_COUNT);
    double times[SNAPSHOT_COUNT];
    for (size_t i = 0; i < SNAPSHOT_COUNT; i++) {
        times[i] = problem->end * (double)i / (SNAPSHOT_COUNT - 1);
        require(advfe_stepper_advance_to(stepper, field, times[i]));
        memcpy(snapshots + i * nodes, field, nodes * sizeof *field);
        progress("snapshots", (double)i / (SNAPSHOT_COUNT - 1));
    }

    FILE *csv = open_csv(problem->folder, "snapshots.csv", "x,y");
    for (int i = 0; i < SNAPSHOT_COUNT; i++) {
        fprintf(csv, ",t = %g", times[i]);
    }
    fputc('\n', csv);
    write_plane(csv, problem->mesh, square_plane(problem->grid), snapshots, SNAPSHOT_COUNT);
    close_csv(csv);
    free(snapshots);
    free(field);
    advfe_stepper_free(stepper);
}

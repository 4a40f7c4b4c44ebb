/* The model problem on MPI ranks, each of which makes only its own slab of the mesh.
 *
 *     mpicc distributed.c $(pkg-config --cflags --libs advfe-petsc) -o distributed
 *     mpiexec -n 2 ./distributed [-divisions 100] [-step 0.01] [-steps 500] [-cube]
 *         [-scheme crank_nicolson] [-lumped] [-fuse 0] [-output result.pvtu] [-advfe_ksp_view]
 */
#include <advfe/petsc.h>
#include <math.h>
#include <petscsys.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    PetscInt divisions, steps;
    PetscReal step;
    PetscBool cube, lumped, fuse;
    char scheme[64], output[PETSC_MAX_PATH_LEN];
} settings;

/* Some layers of cells. Its nodes are numbered as in the whole box, from `first` on. */
typedef struct {
    int dimension;
    advfe_mesh *mesh; /* NULL if there are more ranks than layers, and this one has none */
    int64_t first;
} slab;

static void stop(const char *message) {
    fprintf(stderr, "distributed: %s\n", message);
    MPI_Abort(PETSC_COMM_WORLD, 1);
    exit(1);
}

static void require(advfe_status status) {
    if (status != ADVFE_OK) {
        stop(advfe_last_error());
    }
}

static void *at_nodes(slab part, size_t size) {
    void *array = calloc((size_t)advfe_mesh_node_count(part.mesh) + 1, size);
    if (!array) {
        stop("out of memory");
    }
    return array;
}

static PetscErrorCode read_settings(settings *run) {
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-divisions", &run->divisions, NULL));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-steps", &run->steps, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-step", &run->step, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-cube", &run->cube, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-lumped", &run->lumped, NULL));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-fuse", &run->fuse, NULL));
    PetscCall(PetscOptionsGetString(NULL, NULL, "-scheme", run->scheme, sizeof run->scheme, NULL));
    PetscCall(PetscOptionsGetString(NULL, NULL, "-output", run->output, sizeof run->output, NULL));
    if (run->divisions < 2 || run->divisions > 100000 || run->divisions % 2) {
        stop("-divisions must be even, so that the centre is a node, and from 2 to 100000");
    }
    return 0;
}

static slab make_slab(int dimension, int64_t n) {
    int rank = 0, ranks = 1;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    const int64_t begin = n * rank / ranks, end = n * (rank + 1) / ranks;
    int32_t divisions[] = {(int32_t)n, (int32_t)n, (int32_t)n};
    double lower[] = {0, 0, 0}, upper[] = {1, 1, 1};
    divisions[dimension - 1] = (int32_t)(end - begin);
    lower[dimension - 1] = (double)begin / (double)n;
    upper[dimension - 1] = (double)end / (double)n;
    slab part = {dimension, NULL, begin * (n + 1) * (dimension == 3 ? n + 1 : 1)};
    if (end > begin) {
        require(advfe_mesh_create_box(dimension, divisions, lower, upper, 0, &part.mesh));
    }
    return part;
}

static void vortex(int dimension, const double *point, double *velocity) {
    const double x = PETSC_PI * point[0], y = PETSC_PI * point[1];
    if (dimension == 2) {
        velocity[0] = sin(x) * cos(y);
        velocity[1] = -cos(x) * sin(y);
    } else {
        const double z = PETSC_PI * point[2];
        velocity[0] = pow(sin(x), 2) * sin(2 * y) * sin(2 * z);
        velocity[1] = -sin(2 * x) * pow(sin(y), 2) * sin(2 * z) / 2;
        velocity[2] = -sin(2 * x) * sin(2 * y) * pow(sin(z), 2) / 2;
    }
}

static int hill(int32_t count, const double *points, double *values, void *context) {
    const slab *part = context;
    for (int32_t k = 0; k < count; k++) {
        values[k] = 1;
        for (int axis = 0; axis < part->dimension; axis++, points++) {
            values[k] *= sqrt(2e3) * pow(*points * (1 - *points) * (1 - *points), 2);
        }
    }
    return 0;
}

static advfe_operators *make_flow(slab part) {
    int64_t *numbers = at_nodes(part, sizeof *numbers);
    double *velocity = at_nodes(part, 3 * sizeof *velocity);
    for (int64_t node = 0; node < advfe_mesh_node_count(part.mesh); node++) {
        numbers[node] = part.first + node;
        vortex(part.dimension, advfe_mesh_coordinates(part.mesh) + node * part.dimension,
               velocity + node * part.dimension);
    }
    advfe_operators *flow = NULL;
    /* The one call that differs from a serial program. */
    require(advfe_operators_create_distributed(PETSC_COMM_WORLD, part.mesh, numbers, &flow));
    require(advfe_operators_set_velocity(flow, velocity));
    free(numbers);
    free(velocity);
    return flow;
}

/* The ranks that have the node have the same value. */
static double value_at_centre(slab part, int64_t n, const double *field) {
    const int64_t node =
        n / 2 * (n + 2 + (part.dimension == 3 ? (n + 1) * (n + 1) : 0)) - part.first;
    double value = node >= 0 && node < advfe_mesh_node_count(part.mesh) ? field[node] : -INFINITY;
    if (MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD) != 0) {
        MPI_Abort(PETSC_COMM_WORLD, 1);
    }
    return value;
}

static void write_field(slab part, advfe_operators *flow, const double *field, const char *path) {
    advfe_snapshot *snapshot = NULL;
    if (part.mesh) {
        require(advfe_snapshot_create(part.mesh, &snapshot));
        require(advfe_snapshot_set_field(snapshot, "z", 1, field));
    }
    require(advfe_snapshot_write_distributed(snapshot, flow, path));
    advfe_snapshot_free(snapshot);
}

/* The steps are a stage of their own for -log_view, which counts their messages. */
static PetscErrorCode advance(const settings *run, advfe_operators *flow, double *field,
                              double *norm) {
    advfe_scheme scheme = ADVFE_SCHEME_CRANK_NICOLSON;
    advfe_stepper *stepper = NULL;
    PetscLogStage stage = 0;
    int64_t solves = 0, iterations = 0;
    require(advfe_scheme_from_name(run->scheme, &scheme));
    require(advfe_stepper_create(flow, scheme,
                                 run->lumped ? ADVFE_MASS_LUMPED : ADVFE_MASS_CONSISTENT, run->step,
                                 &stepper));
    require(advfe_stepper_set_option(stepper, ADVFE_OPTION_FUSE_STEPS, run->fuse));
    PetscCall(PetscLogStageRegister("steps", &stage));
    PetscCall(PetscLogStagePush(stage));
    const double start = MPI_Wtime();
    require(advfe_stepper_advance(stepper, field, run->steps));
    const double seconds = MPI_Wtime() - start;
    PetscCall(PetscLogStagePop());
    require(advfe_stepper_invariant(stepper, field, norm));
    require(advfe_stepper_counter(stepper, ADVFE_COUNTER_SOLVES, &solves));
    require(advfe_stepper_counter(stepper, ADVFE_COUNTER_ITERATIONS, &iterations));
    advfe_stepper_free(stepper);
    return PetscPrintf(PETSC_COMM_WORLD, "steps %lld seconds %.3f solves %lld iterations %lld\n",
                       (long long)run->steps, seconds, (long long)solves, (long long)iterations);
}

int main(int count, char **arguments) {
    settings run = {100, 500, 0.01, PETSC_FALSE, PETSC_FALSE, PETSC_TRUE, "crank_nicolson", ""};
    PetscCall(PetscInitialize(&count, &arguments, NULL, NULL));
    PetscCall(read_settings(&run));
    slab part = make_slab(run.cube ? 3 : 2, run.divisions);
    const double start = MPI_Wtime();
    advfe_operators *flow = make_flow(part);
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "set-up seconds %.3f\n", MPI_Wtime() - start));

    double *field = at_nodes(part, sizeof *field), norm = 0;
    require(advfe_field_project(flow, ADVFE_MASS_CONSISTENT, hill, &part, field));
    PetscCall(advance(&run, flow, field, &norm));
    if (*run.output) {
        write_field(part, flow, field, run.output);
    }
    char line[80]; /* PetscPrintf would rewrite %g */
    snprintf(line, sizeof line, "norm %#.15g probe %#.15g", norm,
             value_at_centre(part, run.divisions, field));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", line));

    free(field);
    advfe_operators_free(flow);
    advfe_mesh_free(part.mesh);
    return PetscFinalize();
}

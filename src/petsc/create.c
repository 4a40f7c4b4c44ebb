/* The constructor: ordinary operators of this rank's cells, joined to those of the others. */
#include "src/petsc/backend.h"
#include "src/petsc/matrix.h"

#include <advfe/petsc.h>

/* Nanoseconds for the messages that go with a product. */
static const double message_cost = 2000;

static const afe_backend backend = {.solve = afe_petsc_solve,
                                    .cost = afe_petsc_cost,
                                    .eigenvalue = afe_petsc_eigenvalue,
                                    .paired_eigenvalue = afe_petsc_paired_eigenvalue,
                                    .release = afe_petsc_release};

/* What keeps this rank from talking to the others, or NULL. */
static const char *obstacle_in(MPI_Comm communicator) {
    int started = 0, ended = 0, between_groups = 0;
    (void)MPI_Initialized(&started);
    (void)MPI_Finalized(&ended);
    if (!started || ended) {
        return "MPI is not running; call PetscInitialize first";
    }
    if (communicator == MPI_COMM_NULL) {
        return "communicator is MPI_COMM_NULL; give one that holds the ranks of the mesh";
    }
    (void)MPI_Comm_test_inter(communicator, &between_groups);
    return between_groups ? "communicator joins two groups; give an intracommunicator" : NULL;
}

static advfe_status create_local(advfe_mesh *mesh, const int64_t *global_numbers,
                                 advfe_operators *const *operators, advfe_operators **made) {
    if (!afe_petsc_is_running()) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "PETSc is not running; call PetscInitialize first");
    }
    AFE_REQUIRE(operators);
    if (mesh) {
        AFE_REQUIRE(global_numbers);
    }
    return afe_core->create_operators(mesh, made);
}

/* A rank without cells learns their kind from the others. */
static advfe_status match_cells(afe_partition *partition, afe_space *space) {
    double ends[] = {space->dimension, space->element->nodes, -space->dimension,
                     -space->element->nodes, space->element->id};
    for (int k = 0; k < 5 && !space->mesh; k++) {
        ends[k] = -INFINITY;
    }
    afe_partition_reduce(partition, AFE_MAXIMUM, 5, ends);
    if (ends[0] < 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "mesh is NULL on every rank; one must have cells");
    }
    if (ends[0] != -ends[2] || ends[1] != -ends[3]) {
        return AFE_FAIL(ADVFE_ERROR_MESH,
                        "the ranks' meshes have dimensions from %g to %g, and from %g to %g nodes "
                        "per cell; they must be of one kind",
                        -ends[2], ends[0], -ends[3], ends[1]);
    }
    space->dimension = (int)ends[0];
    space->element = afe_core->element_of_id((int)ends[4]);
    return ADVFE_OK;
}

static advfe_status add_masses(afe_partition *partition) {
    const afe_space *space = partition->space;
    const int64_t stride = space->layout.stride;
    AFE_TRY(afe_all_allocated(partition, AFE_NEW(partition->spare, stride) &&
                                             AFE_NEW(partition->inverse, stride) &&
                                             AFE_NEW(partition->inner_inverse, stride)));
    for (int32_t row = 0; row < space->size; row++) {
        partition->spare[row] = space->lumped[row];
    }
    AFE_TRY(afe_together(partition, afe_partition_share(partition, true, partition->spare)));
    for (int32_t row = 0; row < space->size; row++) {
        partition->inverse[row] = 1 / partition->spare[row];
        partition->inner_inverse[row] = partition->shared[row] ? 0 : partition->inverse[row];
    }
    return ADVFE_OK;
}

/* Gives the operators a partition with a communicator of its own, which is freed with them. */
static advfe_status attach(afe_partition *ranks, advfe_operators *operators) {
    afe_partition *partition = NULL;
    advfe_status status = afe_all_allocated(ranks, AFE_NEW(partition, 1));
    if (status == ADVFE_OK) {
        *partition = *ranks;
        partition->space = &operators->space;
        status = afe_together(
            ranks,
            MPI_Comm_dup(ranks->communicator, &partition->communicator) == MPI_SUCCESS
                ? ADVFE_OK
                : AFE_FAIL(ADVFE_ERROR_LIMIT, "MPI has no communicator left; free some handles"));
    }
    if (status != ADVFE_OK) {
        afe_free(partition);
        return status;
    }
    operators->ranks = (afe_ranks){partition,           afe_partition_agree, afe_partition_reduce,
                                   afe_partition_share, afe_petsc_row_bound, afe_partition_destroy};
    operators->space.ranks = &operators->ranks;
    operators->backend = &backend;
    return ADVFE_OK;
}

static advfe_status join(afe_partition *ranks, advfe_operators *operators, const int64_t *numbers) {
    afe_space *space = &operators->space;
    AFE_TRY(match_cells(ranks, space));
    AFE_TRY(attach(ranks, operators));
    afe_partition *partition = afe_partition_of(operators);
    AFE_TRY(afe_partition_find_owners(partition, numbers));
    AFE_TRY(afe_partition_remove_cuts(partition, numbers, space));
    AFE_TRY(add_masses(partition));
    operators->flow.setting.unset = afe_largest(operators, space->facet_count > 0) > 0;
    partition->product_cost =
        message_cost +
        afe_largest(operators, afe_core->product_cost(&(afe_algebra){.space = space, .fields = 1}));
    return ADVFE_OK;
}

advfe_status advfe_operators_create_distributed(MPI_Comm communicator, advfe_mesh *mesh,
                                                const int64_t *global_numbers,
                                                advfe_operators **operators) {
    if (operators) {
        *operators = NULL;
    }
    const advfe_status connected = afe_core_connect();
    const char *obstacle = obstacle_in(communicator);
    if (obstacle) {
        AFE_TRY(connected);
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s", obstacle);
    }
    afe_partition ranks = {.communicator = communicator};
    (void)MPI_Comm_rank(communicator, &ranks.rank);
    (void)MPI_Comm_size(communicator, &ranks.rank_count);
    advfe_operators *made = NULL;
    advfe_status status = afe_together(
        &ranks,
        connected == ADVFE_OK ? create_local(mesh, global_numbers, operators, &made) : connected);
    if (status == ADVFE_OK) {
        status = join(&ranks, made, global_numbers);
    }
    if (status != ADVFE_OK) {
        advfe_operators_free(made);
        return status;
    }
    *operators = made;
    return ADVFE_OK;
}

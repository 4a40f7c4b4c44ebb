/* A piece from each rank, and their index. */
#include "src/io/snapshot.h"
#include "src/mesh/facet.h"
#include "src/operators/arguments.h"
#include "src/petsc/partition.h"

#include <advfe/petsc.h>

static uint64_t hash_text(uint64_t hash, const char *text) {
    for (; *text; text++) {
        hash = afe_hash(hash, (unsigned char)*text);
    }
    return afe_hash(hash, 0);
}

static uint64_t hash_fields(const advfe_snapshot *snapshot) {
    uint64_t hash = 1;
    for (int64_t k = 0; snapshot && k < snapshot->fields.count; k++) {
        const afe_named_field *field = &snapshot->fields.items[k];
        hash = afe_hash(hash_text(hash, field->name),
                        2 * (uint64_t)field->components + field->on_cells);
    }
    return hash;
}

/* Whether those ranks that count have the same hash. */
static bool is_common(afe_partition *partition, bool counts, uint64_t hash) {
    const double value = (double)(hash >> 12);
    double ends[] = {counts ? value : -INFINITY, counts ? -value : -INFINITY};
    afe_partition_reduce(partition, AFE_MAXIMUM, 2, ends);
    return ends[0] == -ends[1];
}

static advfe_status check_arguments(const advfe_snapshot *snapshot, advfe_operators *operators,
                                    const char *path) {
    afe_partition *partition = afe_ranks_of(operators)->context;
    AFE_REQUIRE_ALL(afe_ranks_of(operators), path);
    AFE_TRY(afe_together(partition, snapshot || !afe_space_of(operators)->mesh
                                        ? ADVFE_OK
                                        : AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                                                   "snapshot is NULL, but the rank has cells")));
    if (!is_common(partition, true, hash_text(1, path))) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "path is \"%s\" here and another elsewhere; give all ranks the index's",
                        path);
    }
    if (!is_common(partition, snapshot != NULL, hash_fields(snapshot))) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "the ranks' snapshots differ in their fields; set the same names, with "
                        "the same components, in the same order");
    }
    return ADVFE_OK;
}

advfe_status advfe_snapshot_write_distributed(const advfe_snapshot *snapshot,
                                              advfe_operators *operators, const char *path) {
    afe_constructor unused = NULL;
    AFE_TRY(advfe_private_connect(AFE_BUILD_STAMP, &unused));
    AFE_REQUIRE(operators);
    afe_partition *partition = afe_ranks_of(operators)->context;
    if (afe_ranks_of(operators)->backend->agree != afe_partition_agree) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "operators is not distributed; use advfe_snapshot_write");
    }
    AFE_TRY(check_arguments(snapshot, operators, path));
    int pieces = snapshot != NULL; /* up to and with this rank's */
    (void)MPI_Scan(MPI_IN_PLACE, &pieces, 1, MPI_INT, MPI_SUM, partition->communicator);
    const bool last = pieces == afe_largest(afe_ranks_of(operators), pieces) && snapshot;
    AFE_TRY(afe_together(
        partition, snapshot ? advfe_snapshot_write_piece(snapshot, path, pieces - 1) : ADVFE_OK));
    return afe_together(partition,
                        last ? advfe_snapshot_write_index(snapshot, path, pieces) : ADVFE_OK);
}

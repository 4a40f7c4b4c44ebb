#include "src/petsc/core.h"

const afe_services *_Atomic afe_core;

/* A rank without cells has no handle to look into, so every rank makes one of a single segment. */
static advfe_status find_table(void) {
    advfe_mesh *mesh = NULL;
    advfe_operators *operators = NULL;
    advfe_status status = advfe_mesh_create_box(1, (int32_t[]){1}, NULL, NULL, 0, &mesh);
    if (status == ADVFE_OK) {
        status = advfe_operators_create(mesh, &operators);
    }
    if (status == ADVFE_OK) {
        afe_core = operators->services;
    }
    advfe_operators_free(operators);
    advfe_mesh_free(mesh);
    return status;
}

advfe_status afe_core_connect(void) {
    if (!afe_core) {
        AFE_TRY(find_table());
    }
    if (afe_core->version != ADVFE_VERSION_NUMBER || afe_core->stamp != AFE_BUILD_STAMP) {
        return AFE_FAIL(ADVFE_ERROR_UNSUPPORTED,
                        "libadvfe-petsc %d.%d.%d has found a libadvfe %s of another build; install "
                        "the two together",
                        ADVFE_VERSION_MAJOR, ADVFE_VERSION_MINOR, ADVFE_VERSION_PATCH,
                        advfe_version());
    }
    return ADVFE_OK;
}

static PetscErrorCode keep_message(MPI_Comm communicator, int line, const char *function,
                                   const char *file, PetscErrorCode code, PetscErrorType type,
                                   const char *message, void *context) {
    (void)communicator, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) {
        const char *kind = NULL;
        (void)PetscErrorMessage(code, &kind, NULL);
        afe_set_message("PETSc failed in %s: %s", function,
                        message && *message ? message
                        : kind              ? kind
                                            : "no reason given");
    }
    return code;
}

bool afe_petsc_hush(void) {
    if (PetscPushErrorHandler(keep_message, NULL) != 0) {
        afe_set_message("out of memory in PETSc");
        return false;
    }
    return true;
}

advfe_status afe_petsc_restore(PetscErrorCode code) {
    (void)PetscPopErrorHandler();
    return code == 0 ? ADVFE_OK : code == PETSC_ERR_MEM ? ADVFE_ERROR_MEMORY : ADVFE_ERROR_SOLVER;
}

bool afe_petsc_is_running(void) {
    PetscBool started = PETSC_FALSE, ended = PETSC_FALSE;
    return PetscInitialized(&started) == 0 && PetscFinalized(&ended) == 0 && started && !ended;
}

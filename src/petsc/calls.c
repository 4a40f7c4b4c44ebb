#include "src/petsc/calls.h"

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

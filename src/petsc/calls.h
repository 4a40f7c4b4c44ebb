/* Calls of PETSc that neither print nor abort. */
#ifndef AFE_PETSC_CALLS_H
#define AFE_PETSC_CALLS_H

#include "src/algebra/inside.h"

#include <petscsys.h>

#if !defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_COMPLEX)
#error "libadvfe-petsc needs a PETSc whose scalars are real doubles"
#endif

#define AFE_OPTIONS_PREFIX "advfe_"

/* Runs a PETSc call so that a failure prints nothing, and becomes a status and a message. */
#define AFE_PETSC(call) (afe_petsc_hush() ? afe_petsc_restore(call) : ADVFE_ERROR_MEMORY)

bool afe_petsc_hush(void);
advfe_status afe_petsc_restore(PetscErrorCode code);

/* Whether PETSc has been initialised, and not yet finalised. */
bool afe_petsc_is_running(void);

#endif

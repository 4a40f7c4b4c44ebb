/* The ways from this library into libadvfe and into PETSc. */
#ifndef AFE_PETSC_CORE_H
#define AFE_PETSC_CORE_H

#include "lib/parallel.h"
#include "src/operators/services.h"

#include <petscsys.h>

#if !defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_COMPLEX)
#error "libadvfe-petsc needs a PETSc whose scalars are real doubles"
#endif

#define AFE_OPTIONS_PREFIX "advfe_"

/* NULL until afe_core_connect has found it. */
extern const afe_services *_Atomic afe_core;

/* So AFE_FAIL and AFE_NEW work here as they do in libadvfe. */
#define afe_set_message (afe_core->set_message)
#define afe_allocate (afe_core->allocate)
#define afe_free (afe_core->deallocate)

/* Finds libadvfe's table, and refuses that of another build. */
advfe_status afe_core_connect(void);

/* Runs a PETSc call so that a failure prints nothing, and becomes a status and a message. */
#define AFE_PETSC(call) (afe_petsc_hush() ? afe_petsc_restore(call) : ADVFE_ERROR_MEMORY)

bool afe_petsc_hush(void);
advfe_status afe_petsc_restore(PetscErrorCode code);

/* Whether PETSc has been initialised, and not yet finalised. */
bool afe_petsc_is_running(void);

#endif

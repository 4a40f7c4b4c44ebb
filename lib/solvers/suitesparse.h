/* SuiteSparse's headers, and its index type. */
#ifndef AFE_SUITESPARSE_H
#define AFE_SUITESPARSE_H

#ifdef AFE_SUITESPARSE_IN_FOLDER
#include <suitesparse/cholmod.h>
#include <suitesparse/umfpack.h>
#else
#include <cholmod.h>
#include <umfpack.h>
#endif

/* The routines with 32-bit indices run out of memory near 2 GB. */
typedef SuiteSparse_long afe_index;

#endif

/* Runs one call of the library once for each of its allocations, and makes that one fail. */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H

#include "tests/host/allocator.h"
#include "tests/support/formulas.h"

/* What a host has around a call. Any part may be missing. */
typedef struct {
    /* What the case varies. */
    int choice;
    advfe_mass mass;
    advfe_solver solver;
    method method;

    /* Owned: see owned.h. */
    problem p;
    mesh_arrays arrays;
    sparse_rows rows;
    const double *input;
    const double *probe; /* the fields on which the stepper is tried; NULL for random ones */
    double *output;
    int64_t output_count;

    /* Freed by the trial, so that the call may make them. */
    advfe_mesh *mesh;
    advfe_operators *operators;
    advfe_spectrum *spectrum;
    advfe_stepper *stepper;
    advfe_snapshot *snapshot;
    advfe_series *series;
} scene;

typedef struct {
    const char *name;
    void (*prepare)(scene *s);
    advfe_status (*call)(scene *s);
} operation;

/* An operation that is named after its call. */
#define OPERATION(prepare, call) ((operation){#call, (prepare), (call)})

/* Each failure must give ADVFE_ERROR_MEMORY and leak nothing. All that the host can see, the files
 * of the working folder included, must then be as if the call had not been made; and after a second
 * call, as if that were the first. Returns the refusals of all the runs. */
allocation_report fail_each_allocation(operation what, scene choices);

#endif

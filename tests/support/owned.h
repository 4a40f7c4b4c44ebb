/* Memory and handles that are freed when the test ends, even if it fails. For the main thread. */
#ifndef TESTS_OWNED_H
#define TESTS_OWNED_H

#include "tests/support/check.h"

/* Lists a test that uses anything from these fixtures. */
#define owning_test(function) cmocka_unit_test_teardown(function, release_owned)

/* The length of an array. */
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Zeroed memory. */
void *owned_memory(int64_t count, size_t size);
double *zeros(int64_t count);
double *copy_of(const double *values, int64_t count);

advfe_mesh *own_mesh(advfe_mesh *mesh);
advfe_operators *own_operators(advfe_operators *operators);
advfe_spectrum *own_spectrum(advfe_spectrum *spectrum);
advfe_stepper *own_stepper(advfe_stepper *stepper);

/* Frees all of it. A long loop may call this between its cases, with NULL. */
int release_owned(void **state);

#endif

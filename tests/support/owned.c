#include "tests/support/owned.h"

#include <stdlib.h>
#include <string.h>

/* Each entry holds a handle or memory; freeing the NULL of the other kinds does nothing. */
typedef struct entry {
    struct entry *next;
    void *memory;
    advfe_mesh *mesh;
    advfe_operators *operators;
    advfe_spectrum *spectrum;
    advfe_stepper *stepper;
} entry;

static entry *newest;

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count > 0 ? count : 1, size);
    if (!memory) {
        abort();
    }
    return memory;
}

static entry *add_entry(void) {
    entry *added = allocate(1, sizeof *added);
    added->next = newest;
    return newest = added;
}

void *owned_memory(int64_t count, size_t size) {
    return add_entry()->memory = allocate((size_t)count, size);
}

double *zeros(int64_t count) {
    return owned_memory(count, sizeof(double));
}

double *copy_of(const double *values, int64_t count) {
    return memcpy(zeros(count), values, (size_t)count * sizeof(double));
}

advfe_mesh *own_mesh(advfe_mesh *mesh) {
    return add_entry()->mesh = mesh;
}

advfe_operators *own_operators(advfe_operators *operators) {
    return add_entry()->operators = operators;
}

advfe_spectrum *own_spectrum(advfe_spectrum *spectrum) {
    return add_entry()->spectrum = spectrum;
}

advfe_stepper *own_stepper(advfe_stepper *stepper) {
    return add_entry()->stepper = stepper;
}

int release_owned(void **state) {
    if (state) {
        describe_case(NULL);
    }
    while (newest) {
        entry *last = newest;
        newest = last->next;
        advfe_stepper_free(last->stepper);
        advfe_spectrum_free(last->spectrum);
        advfe_operators_free(last->operators);
        advfe_mesh_free(last->mesh);
        free(last->memory);
        free(last);
    }
    return 0;
}

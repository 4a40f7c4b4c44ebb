#include "tests/host/allocator.h"

#include "lib/solvers/suitesparse.h"

#include <errno.h>
#include <locale.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The linker sends calls of NAME to wrapped_NAME, and those of real_NAME to NAME. */
#define WRAP(type, name, parameters)                                                               \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrapped_##name parameters __asm__("__wrap_" #name)

WRAP(void *, calloc, (size_t count, size_t size));
WRAP(void *, mmap64, (void *at, size_t size, int access, int flags, int file, off_t offset));
WRAP(int, munmap, (void *at, size_t size));
WRAP(locale_t, newlocale, (int mask, const char *name, locale_t base));
WRAP(FILE *, fdopen, (int descriptor, const char *mode));
WRAP(void *, afe_allocate, (int64_t count, size_t size));
WRAP(void, afe_free, (void *memory));

static bool watching;
static shortage present;
static _Atomic int64_t requests, own_refusals, suitesparse_refusals, live, mapped;

static bool is_short_at(int64_t place) {
    return watching && (place == present.place || (present.lasting && place > present.place));
}

static bool refuse(_Atomic int64_t *refusals) {
    if (watching && is_short_at(++requests)) {
        ++*refusals;
        errno = ENOMEM;
        return true;
    }
    return false;
}

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

void *wrapped_calloc(size_t count, size_t size) {
    return refuse(&own_refusals) ? NULL : real_calloc(count, size);
}

/* Meson asks for 64-bit offsets, with which glibc gives mmap this name. A mapping is counted in
 * bytes, so that one that is released only in part shows too. A refused one is only half of a
 * request: the library turns to the heap, where that request is counted and refused. */
void *wrapped_mmap64(void *at, size_t size, int access, int flags, int file, off_t offset) {
    if (is_short_at(requests + 1)) {
        return MAP_FAILED;
    }
    requests += watching;
    mapped += (int64_t)size;
    return real_mmap64(at, size, access, flags, file, offset);
}

int wrapped_munmap(void *at, size_t size) {
    mapped -= (int64_t)size;
    return real_munmap(at, size);
}

locale_t wrapped_newlocale(int mask, const char *name, locale_t base) {
    /* After a refusal this is the locale of the error message, which can do without. */
    const bool reporting = own_refusals + suitesparse_refusals > 0;
    return !reporting && refuse(&own_refusals) ? (locale_t)0 : real_newlocale(mask, name, base);
}

FILE *wrapped_fdopen(int descriptor, const char *mode) {
    return refuse(&own_refusals) ? NULL : real_fdopen(descriptor, mode);
}

void *wrapped_afe_allocate(int64_t count, size_t size) {
    return counted(real_afe_allocate(count, size));
}

void wrapped_afe_free(void *memory) {
    live -= memory != NULL;
    real_afe_free(memory);
}

static void *suitesparse_malloc(size_t size) {
    return refuse(&suitesparse_refusals) ? NULL : counted(malloc(size));
}

static void *suitesparse_calloc(size_t count, size_t size) {
    return refuse(&suitesparse_refusals) ? NULL : counted(real_calloc(count, size));
}

static void *suitesparse_realloc(void *block, size_t size) {
    if (!block) {
        return suitesparse_malloc(size);
    }
    return refuse(&suitesparse_refusals) ? NULL : realloc(block, size);
}

static void suitesparse_free(void *block) {
    live -= block != NULL;
    free(block);
}

void hook_suitesparse(void) {
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(suitesparse_malloc);
    SuiteSparse_config_calloc_func_set(suitesparse_calloc);
    SuiteSparse_config_realloc_func_set(suitesparse_realloc);
    SuiteSparse_config_free_func_set(suitesparse_free);
#else
    SuiteSparse_config.malloc_func = suitesparse_malloc;
    SuiteSparse_config.calloc_func = suitesparse_calloc;
    SuiteSparse_config.realloc_func = suitesparse_realloc;
    SuiteSparse_config.free_func = suitesparse_free;
#endif
}

void watch_allocations(shortage plan) {
    present = plan;
    requests = own_refusals = suitesparse_refusals = 0;
    watching = true;
}

allocation_report stop_watching(void) {
    watching = false;
    return (allocation_report){requests, own_refusals, suitesparse_refusals};
}

int64_t live_blocks(void) {
    return live;
}

int64_t mapped_bytes(void) {
    return mapped;
}

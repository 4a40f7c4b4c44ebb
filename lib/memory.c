#include "lib/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

/* AddressSanitizer guards only the heap. Clang and gcc each announce it in their own way. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define HEAP_ONLY
#endif
#endif
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__) && !defined(HEAP_ONLY)
#define HAS_HUGE_PAGES 1
#else
#define HAS_HUGE_PAGES 0
#endif

enum { ALIGNMENT = 64, LARGE = 384 << 10, HUGE_PAGE = 2 << 20 };

/* It lies just before the memory that the caller gets. */
typedef struct {
    void *block;
    size_t mapped; /* 0 for a block from calloc */
} header;

static void *place(void *block, size_t mapped, size_t offset) {
    header *memory = (header *)((char *)block + offset);
    memory[-1] = (header){block, mapped};
    return memory;
}

/* The first touch of a huge page costs far less than that of its small pages, above all in a
 * virtual machine. A mapping of our own keeps the advice off the host's heap. Arrays begin at
 * different offsets, so that they do not compete for the same lines of the cache. */
static void *map(size_t bytes) {
#if HAS_HUGE_PAGES
    enum { OFFSETS = 61, OFFSET_STEP = 9 * ALIGNMENT };
    const size_t mapped = ((bytes + OFFSETS * OFFSET_STEP) / HUGE_PAGE + 2) * HUGE_PAGE;
    void *block = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) {
        return NULL;
    }
    (void)madvise(block, mapped, MADV_HUGEPAGE);
    const uintptr_t address = (uintptr_t)block;
    return place(block, mapped,
                 -address % HUGE_PAGE + (address / HUGE_PAGE % OFFSETS + 1) * OFFSET_STEP);
#else
    (void)bytes;
    return NULL;
#endif
}

static void *take_from_heap(size_t bytes) {
    void *block = calloc(bytes + sizeof(header) + ALIGNMENT, 1);
    return block
               ? place(block, 0, sizeof(header) + -((uintptr_t)block + sizeof(header)) % ALIGNMENT)
               : NULL;
}

void *afe_allocate(int64_t count, size_t size) {
    void *memory = NULL;
    if (count >= 0 && (uint64_t)count <= PTRDIFF_MAX / 2 / size) {
        const size_t bytes = (size_t)count * size;
        memory = HAS_HUGE_PAGES && bytes >= LARGE ? map(bytes) : take_from_heap(bytes);
    }
    if (!memory) {
        afe_set_message("out of memory: %lld items of %zu bytes could not be allocated",
                        (long long)count, size);
    }
    return memory;
}

void afe_free(void *memory) {
    if (memory) {
        const header of = ((const header *)memory)[-1];
        if (of.mapped > 0) {
            (void)munmap(of.block, of.mapped);
        } else {
            free(of.block);
        }
    }
}

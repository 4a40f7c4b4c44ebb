#include "lib/memory.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* AddressSanitizer guards only the heap. Clang and gcc each announce it in their own way. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define IS_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) && !defined(IS_SANITIZED)
#define IS_SANITIZED
#endif

#ifdef IS_SANITIZED
#include <sanitizer/asan_interface.h>
#define FORBID(start, bytes) ASAN_POISON_MEMORY_REGION(start, bytes)
#define PERMIT(start, bytes) ASAN_UNPOISON_MEMORY_REGION(start, bytes)
#else
#define FORBID(start, bytes) ((void)(start), (void)(bytes))
#define PERMIT(start, bytes) ((void)(start), (void)(bytes))
#endif

#if defined(MADV_HUGEPAGE) && !defined(IS_SANITIZED)
#define HAS_HUGE_PAGES 1
#else
#define HAS_HUGE_PAGES 0
#endif

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20, BYTES_PER_WASTED_BYTE = 4 };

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

#if HAS_HUGE_PAGES
static size_t round_up(size_t bytes, size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/* A huge page is resident as a whole, so the last one is taken only if little of it is wasted. */
static size_t mapping_size(size_t bytes) {
    const size_t whole = round_up(bytes, HUGE_PAGE);
    return whole - bytes <= bytes / BYTES_PER_WASTED_BYTE
               ? whole
               : round_up(bytes, (size_t)sysconf(_SC_PAGESIZE));
}

/* The first touch of a huge page costs far less than that of its small pages, above all in a
 * virtual machine. A mapping of our own keeps the advice off the host's heap. Arrays begin at
 * different offsets, so that they do not compete for the same lines of the cache. */
static void *map(size_t bytes) {
    enum { OFFSETS = 61, OFFSET_STEP = 9 * ALIGNMENT };
    const size_t mapped = mapping_size(bytes + OFFSETS * OFFSET_STEP);
    if (mapped < HUGE_PAGE) {
        return NULL;
    }
    char *room =
        mmap(NULL, mapped + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) {
        return NULL;
    }
    /* The block begins on a huge page, and the room around it goes back. */
    const size_t before = -(uintptr_t)room % HUGE_PAGE;
    char *block = room + before;
    if (before > 0) {
        (void)munmap(room, before);
    }
    (void)munmap(block + mapped, HUGE_PAGE - before);
    (void)madvise(block, mapped, MADV_HUGEPAGE);
    return place(block, mapped, ((uintptr_t)block / HUGE_PAGE % OFFSETS + 1) * OFFSET_STEP);
}
#else
static void *map(size_t bytes) {
    (void)bytes;
    return NULL;
}
#endif

/* The header and the room for alignment are the block's too, so a sanitizer must be told of them.
 */
static void *take_from_heap(size_t bytes) {
    char *block = calloc(sizeof(header) + bytes + ALIGNMENT, 1);
    if (!block) {
        return NULL;
    }
    const size_t padding = -((uintptr_t)block + sizeof(header)) % ALIGNMENT;
    char *memory = place(block, 0, padding + sizeof(header));
    FORBID(block, padding + sizeof(header));
    FORBID(memory + bytes, ALIGNMENT - padding);
    return memory;
}

void *afe_allocate(int64_t count, size_t size) {
    void *memory = NULL;
    if (count >= 0 && (uint64_t)count <= PTRDIFF_MAX / 2 / size) {
        const size_t bytes = (size_t)count * size;
        memory = map(bytes);
        if (!memory) { /* It is too small to map, or the heap may still have room. */
            memory = take_from_heap(bytes);
        }
    }
    if (!memory) {
        afe_set_message("out of memory: %lld items of %zu bytes could not be allocated",
                        (long long)count, size);
    }
    return memory;
}

void afe_free(void *memory) {
    if (memory) {
        const header *before = (const header *)memory - 1;
        PERMIT(before, sizeof *before);
        const header of = *before;
        if (of.mapped > 0) {
            (void)munmap(of.block, of.mapped);
        } else {
            free(of.block);
        }
    }
}

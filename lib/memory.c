#include "lib/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

/* Large arrays are streamed, and huge pages make their first touch several times cheaper. */
static void prefer_huge_pages(unsigned char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t skip = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
    if (bytes >= skip + HUGE_PAGE) {
        (void)madvise(block + skip, (bytes - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#else
    (void)block;
    (void)bytes;
#endif
}

/* calloc leaves large blocks untouched, so each page is first written by the thread that uses it.
 * The byte before the aligned address says how far back the block begins. */
void *afe_allocate(int64_t count, size_t size) {
    unsigned char *block = NULL;
    if (count >= 0 && (uint64_t)count <= (PTRDIFF_MAX - ALIGNMENT) / size) {
        block = calloc((size_t)count * size + ALIGNMENT, 1);
    }
    if (!block) {
        afe_set_message("out of memory: %lld items of %zu bytes could not be allocated",
                        (long long)count, size);
        return NULL;
    }
    prefer_huge_pages(block, (size_t)count * size);
    const size_t shift = ALIGNMENT - (uintptr_t)block % ALIGNMENT;
    block[shift - 1] = (unsigned char)shift;
    return block + shift;
}

void afe_free(void *memory) {
    if (memory) {
        unsigned char *aligned = memory;
        free(aligned - aligned[-1]);
    }
}

#include "src/io/list.h"

#include "lib/parallel.h"

#include <string.h>

void *afe_list_grow(void *items, int64_t count, int64_t *capacity, int64_t extra, size_t size) {
    if (items && *capacity - count >= extra) {
        return items;
    }
    const int64_t wanted = count + afe_max(count, extra);
    void *larger = afe_allocate(wanted, size);
    if (!larger) {
        return items;
    }
    if (items) {
        memcpy(larger, items, (size_t)count * size);
    }
    afe_free(items);
    *capacity = wanted;
    return larger;
}

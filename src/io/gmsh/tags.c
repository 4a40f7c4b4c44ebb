#include "src/io/gmsh/tags.h"

#include "src/mesh/facet.h"

/* Tags that differ only in their last bits get neighbouring slots, which spares the cache. */
static int32_t *slot_of(const afe_tags *tags, int64_t tag) {
    for (uint64_t place = afe_hash(afe_hash(0, (uint64_t)tag >> 3), 0) + (tag & 7);; place++) {
        int32_t *slot = &tags->table[place & (uint64_t)(tags->table_size - 1)];
        if (*slot == 0 || tags->list.items[*slot - 1] == tag) {
            return slot;
        }
    }
}

int32_t afe_tags_find(const afe_tags *tags, int64_t tag) {
    if (tags->run > 0 && tag >= tags->list.items[0] && tag - tags->list.items[0] < tags->run) {
        return (int32_t)(tag - tags->list.items[0]);
    }
    return tags->table ? *slot_of(tags, tag) - 1 : -1;
}

static void enter(const afe_tags *tags, int64_t number) {
    int32_t *slot = slot_of(tags, tags->list.items[number]);
    if (*slot == 0) {
        *slot = (int32_t)number + 1;
    }
}

static bool enlarge_table(afe_tags *tags) {
    const int64_t size = afe_table_size(tags->list.capacity - tags->run);
    int32_t *table = NULL;
    if (!AFE_NEW(table, size)) {
        return false;
    }
    afe_free(tags->table);
    tags->table = table;
    tags->table_size = size;
    for (int64_t number = tags->run; number < tags->list.count; number++) {
        enter(tags, number);
    }
    return true;
}

bool afe_tags_add(afe_tags *tags, int64_t tag) {
    if (!AFE_RESERVE(tags->list, 1)) {
        return false;
    }
    const int64_t number = tags->list.count;
    tags->list.items[number] = tag;
    if (number == tags->run && tag - tags->list.items[0] == number) {
        tags->run++;
    } else if (2 * (number - tags->run) < tags->table_size || enlarge_table(tags)) {
        enter(tags, number);
    } else {
        return false;
    }
    tags->list.count++;
    return true;
}

void afe_tags_release(afe_tags *tags) {
    afe_free(tags->list.items);
    afe_free(tags->table);
}

#include "src/mesh/names.h"

#include "lib/memory.h"

#include <stdio.h>
#include <string.h>

char *afe_copy_text(const char *text, size_t length) {
    char *copy = NULL;
    if (AFE_NEW(copy, (int64_t)length + 1)) {
        memcpy(copy, text, length);
    }
    return copy;
}

void afe_list_name(char *list, size_t size, const char *name) {
    const size_t length = strlen(list);
    const char *comma = length > 0 ? ", " : "";
    if (length > 0 && list[length - 1] == '.') {
        return;
    }
    if (length + strlen(name) + sizeof ", \"\", ..." <= size) {
        snprintf(list + length, size - length, "%s\"%s\"", comma, name);
    } else {
        snprintf(list + length, size - length, "%s...", comma);
    }
}

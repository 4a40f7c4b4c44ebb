#include "src/io/utf16.h"

#include "lib/memory.h"

#include <string.h>

enum { HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, HALF_BITS = 0x3FF, REPLACEMENT = 0xFFFD };

bool afe_is_utf16(const char *bytes, size_t size) {
    return size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0);
}

static int unit_at(const unsigned char *bytes, size_t size, size_t place) {
    const size_t high = bytes[0] == 0xFF;
    return place + 1 < size ? bytes[place + high] << 8 | bytes[place + 1 - high] : REPLACEMENT;
}

static char *put_utf8(char *out, int code) {
    static const int leads[] = {0, 0xC0, 0xE0, 0xF0};
    const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(leads[tail] | code >> 6 * tail);
    for (int k = tail - 1; k >= 0; k--) {
        *out++ = (char)(0x80 | (code >> 6 * k & 0x3F));
    }
    return out;
}

char *afe_utf16_to_utf8(const char *bytes, size_t *size) {
    const unsigned char *in = (const unsigned char *)bytes;
    char *text = NULL;
    if (!AFE_NEW(text, (int64_t)(*size / 2 * 3 + 1))) {
        return NULL;
    }
    char *out = text;
    for (size_t place = 2; place < *size; place += 2) {
        int code = unit_at(in, *size, place);
        const int next = unit_at(in, *size, place + 2);
        if ((code & ~HALF_BITS) == HIGH_HALF && (next & ~HALF_BITS) == LOW_HALF) {
            code = 0x10000 + ((code & HALF_BITS) << 10 | (next & HALF_BITS));
            place += 2;
        } else if (code >= HIGH_HALF && code <= LOW_HALF + HALF_BITS) {
            code = REPLACEMENT;
        }
        out = put_utf8(out, code);
    }
    *size = (size_t)(out - text);
    return text;
}

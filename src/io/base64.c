#include "src/io/base64.h"

#include <stdint.h>
#include <string.h>

void afe_base64_init(afe_base64 *encoder, FILE *file) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    encoder->file = file;
    encoder->waiting_count = 0;
    for (int value = 0; value < AFE_BASE64_PAIRS; value++) {
        encoder->pairs[value][0] = digits[value / 64];
        encoder->pairs[value][1] = digits[value % 64];
    }
}

void afe_base64_finish(afe_base64 *encoder) {
    const size_t groups = (encoder->waiting_count + 2) / 3;
    const size_t padding = 3 * groups - encoder->waiting_count;
    memset(encoder->waiting + encoder->waiting_count, 0, padding);
    char text[4 * AFE_BASE64_GROUPS];
    for (size_t group = 0; group < groups; group++) {
        const unsigned char *bytes = encoder->waiting + 3 * group;
        const uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
        memcpy(text + 4 * group, encoder->pairs[bits / AFE_BASE64_PAIRS], 2);
        memcpy(text + 4 * group + 2, encoder->pairs[bits % AFE_BASE64_PAIRS], 2);
    }
    memset(text + 4 * groups - padding, '=', padding);
    fwrite(text, 4, groups, encoder->file);
    encoder->waiting_count = 0;
}

void afe_base64_add(afe_base64 *encoder, const void *bytes, size_t size) {
    const unsigned char *next = bytes;
    while (size > 0) {
        const size_t room = sizeof encoder->waiting - encoder->waiting_count;
        const size_t taken = size < room ? size : room;
        memcpy(encoder->waiting + encoder->waiting_count, next, taken);
        encoder->waiting_count += taken;
        next += taken;
        size -= taken;
        if (taken == room) { /* Whole groups need no padding, so the text goes on unbroken. */
            afe_base64_finish(encoder);
        }
    }
}

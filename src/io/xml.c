#include "src/io/xml.h"

#include <stdint.h>
#include <string.h>

void afe_xml_begin(FILE *file, const char *type) {
    const uint16_t probe = 1;
    fprintf(file,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n",
            type, *(const unsigned char *)&probe ? "LittleEndian" : "BigEndian");
}

/* The length of the UTF-8 character at the start of a string; 0 if XML 1.0 allows none there. */
static int character_length(const char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return bytes[0] >= ' ' || bytes[0] == '\t' || bytes[0] == '\n' || bytes[0] == '\r';
    }
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) {
        return 0;
    }
    const int length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (int k = 1; k < length; k++) {
        if ((bytes[k] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[k] & 0x3FU);
    }
    const int surrogate = code >= 0xD800 && code <= 0xDFFF;
    const int banned = code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
    return code < least[length] || surrogate || banned ? 0 : length;
}

void afe_xml_print(FILE *file, const char *text, size_t length) {
    for (const char *end = text + length; text < end;) {
        const int size = character_length(text);
        if (size == 0) {
            fprintf(file, "\\x%02X", (unsigned char)*text);
        } else if (strchr("<>&\"'\t\n\r", *text)) {
            fprintf(file, "&#%d;", *text);
        } else {
            fwrite(text, 1, (size_t)size, file);
        }
        text += size > 0 ? size : 1;
    }
}

advfe_status afe_xml_check_file_name(const char *name) {
    for (const char *text = name; *text; text += character_length(text)) {
        if (character_length(text) == 0) {
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                            "the file name \"%.600s\" has the byte 0x%02X, which XML cannot hold; "
                            "use a name in UTF-8, without control characters",
                            name, (unsigned char)*text);
        }
    }
    return ADVFE_OK;
}

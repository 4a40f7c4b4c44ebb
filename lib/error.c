#include "lib/error.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_SIZE = 1024 };

static _Thread_local char message[MESSAGE_SIZE];

void afe_set_message(const char *format, ...) {
    char text[MESSAGE_SIZE] = "";
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t host = plain ? uselocale(plain) : (locale_t)0;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (plain) {
        uselocale(host);
        freelocale(plain);
    }
    memcpy(message, text, sizeof message);
}

advfe_status afe_check_index_base(int index_base) {
    if (index_base != 0 && index_base != 1) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "index_base is %d; it must be 0 or 1", index_base);
    }
    return ADVFE_OK;
}

const char *advfe_last_error(void) {
    return message;
}

const char *advfe_status_name(advfe_status status) {
    static const char *const names[] = {"ADVFE_OK",
                                        "ADVFE_ERROR_ARGUMENT",
                                        "ADVFE_ERROR_MEMORY",
                                        "ADVFE_ERROR_MESH",
                                        "ADVFE_ERROR_IO",
                                        "ADVFE_ERROR_FORMAT",
                                        "ADVFE_ERROR_UNSUPPORTED",
                                        "ADVFE_ERROR_LIMIT",
                                        "ADVFE_ERROR_UNSTABLE",
                                        "ADVFE_ERROR_SOLVER",
                                        "ADVFE_ERROR_CALLBACK"};
    return (unsigned)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

#include "lib/error.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>

void afe_set_message(const char *format, ...) {
    char text[AFE_MESSAGE_SIZE] = "";
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t host = plain ? uselocale(plain) : (locale_t)0;
    va_list arguments;
    va_start(arguments, format);
    /* Two libraries compile this file, and the analyser misreads va_start in its second pass. */
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized) */
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (plain) {
        uselocale(host);
        freelocale(plain);
    }
    advfe_private_keep_message(text);
}

advfe_status afe_check_index_base(int index_base) {
    if (index_base != 0 && index_base != 1) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "index_base is %d; it must be 0 or 1", index_base);
    }
    return ADVFE_OK;
}

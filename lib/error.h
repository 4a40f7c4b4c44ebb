/* Failures: a status for the program and a message for the person. */
#ifndef AFE_ERROR_H
#define AFE_ERROR_H

#include <advfe/status.h>

enum { AFE_MESSAGE_SIZE = 1024 };

/* Stores the text that advfe_last_error gives. It is exported, so that a backend in another library
 * reports through the same message. */
ADVFE_API void advfe_private_keep_message(const char *text);

/* Sets this thread's message, whatever the host's locale. An argument may be the old message. */
void afe_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* `return AFE_FAIL(status, format, ...)`. A macro, so that analysers see which status it gives. */
#define AFE_FAIL(status, ...) (afe_set_message(__VA_ARGS__), (status))

/* Passes a failure on. For functions that have nothing to clean up. */
#define AFE_TRY(call)                                                                              \
    do {                                                                                           \
        const advfe_status tried = (call);                                                         \
        if (tried != ADVFE_OK) {                                                                   \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Refuses a NULL argument by its name. */
#define AFE_REQUIRE(pointer)                                                                       \
    do {                                                                                           \
        if ((pointer) == NULL) {                                                                   \
            return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "%s is NULL", #pointer);                         \
        }                                                                                          \
    } while (0)

/* Refuses an index base other than 0 or 1. */
advfe_status afe_check_index_base(int index_base);

#endif

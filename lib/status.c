/* The last failure of each thread, and the names of the statuses. */
#include "lib/error.h"

#include <stdio.h>

static _Thread_local char message[AFE_MESSAGE_SIZE];

void advfe_private_keep_message(const char *text) {
    (void)snprintf(message, sizeof message, "%s", text);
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

#include "tests/host/child.h"

#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Far more than any part takes on a busy machine. */
enum { SECONDS_OF_A_HANG = 120 };

void assert_passes_in_child(void (*part)(void)) {
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        /* A failed assertion must end the child, and not return to its copy of the runner. */
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        alarm(SECONDS_OF_A_HANG);
        part();
        _exit(EXIT_SUCCESS);
    }
    int status = -1;
    assert_true(child > 0 && waitpid(child, &status, 0) == child);
    assert_int_equal(status, 0);
}

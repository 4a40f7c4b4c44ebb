#include "lib/fork.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* 1 in a process that began with exec, and greater in each child than in its parent. */
static int generation = 1;

static void count_fork(void) {
    generation++;
}

/* Linux keeps this among the flags of a process, which proc(5) lists seventh after its name. */
static bool was_forked_before_loading(void) {
    enum { FLAGS_PLACE = 7, FORKED_WITHOUT_EXEC = 0x40, ENOUGH_TEXT = 256 };
    char text[ENOUGH_TEXT] = {0};
    const int file = open("/proc/self/stat", O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    const ssize_t length = read(file, text, sizeof text - 1);
    (void)close(file);
    const char *field = length > 0 ? strrchr(text, ')') : NULL;
    for (int place = 0; place < FLAGS_PLACE && field; place++) {
        field = strchr(field + 1, ' ');
    }
    return field && (strtoul(field, NULL, 10) & FORKED_WITHOUT_EXEC);
}

/* At loading, because the host may start threads and fork before it first calls the library. */
__attribute__((constructor)) static void watch_for_forks(void) {
    if (was_forked_before_loading()) {
        count_fork();
    }
    (void)pthread_atfork(NULL, NULL, count_fork);
}

bool afe_is_forked(void) {
    return generation > 1;
}

void afe_lock_take(afe_lock *lock) {
    /* Short beside the assembly or the eigenvalue that a thread has to wait for. */
    const struct timespec nap = {.tv_nsec = 50000};
    while (atomic_exchange(&lock->taken_in, generation) == generation) {
        (void)nanosleep(&nap, NULL);
    }
}

void afe_lock_give_back(afe_lock *lock) {
    atomic_store(&lock->taken_in, 0);
}

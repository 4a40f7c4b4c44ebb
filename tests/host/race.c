/* A race on purpose, inside one of the library's teams. ThreadSanitizer must report it, or its
 * silence about the thread tests means nothing. */
#include "lib/parallel.h"

#include <omp.h>
#include <stdio.h>

static void add_without_a_lock(afe_team team, void *context) {
    volatile int *sum = context;
    afe_barrier(team);
    for (int k = 0; k < 100000; k++) {
        *sum += 1;
    }
}

int main(void) {
    int sum = 0;
    omp_set_dynamic(0);
    omp_set_num_threads(2);
    afe_parallel(INT32_MAX, add_without_a_lock, &sum);
    printf("%d\n", sum);
    return 0;
}

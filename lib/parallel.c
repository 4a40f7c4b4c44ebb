#include "lib/parallel.h"

#include <omp.h>

/* Below this, waking a thread costs more than it saves. */
enum { WORK_PER_THREAD = 24576 };

void afe_parallel(int64_t work, afe_task task, void *context) {
    const int threads = work < 2 * WORK_PER_THREAD
                            ? 1
                            : (int)afe_min(work / WORK_PER_THREAD, omp_get_max_threads());
    /* Inside the host's region OpenMP may have no team to give, and LLVM 14 leaks if it is asked.
     */
    if (threads == 1 || omp_get_active_level() >= omp_get_max_active_levels()) {
        task((afe_team){0, 1}, context);
        return;
    }
#pragma omp parallel num_threads(threads)
    task((afe_team){omp_get_thread_num(), omp_get_num_threads()}, context);
}

void afe_barrier(afe_team team) {
    /* A team of one has no region of its own, and a barrier would bind to the host's. */
    if (team.size > 1) {
#pragma omp barrier
    }
}

/* CHOLMOD 5 asks for four threads by number. Dynamic adjustment lets the runtime refuse them, and
 * settings made inside a region end with it, so the host's stay as they are. */
void afe_without_threads(afe_task task, void *context) {
#pragma omp parallel num_threads(1)
    {
        omp_set_dynamic(1);
        omp_set_num_threads(1);
        task((afe_team){0, 1}, context);
    }
}

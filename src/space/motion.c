#include "src/space/motion.h"

typedef struct {
    const afe_space *space;
    afe_cells start;
    const double *end;
    _Atomic double from_last; /* the count of cells from the first that collapses on; 0 if none */
} watching;

static double collapse_of(const watching *job, int64_t cell) {
    const afe_element *element = job->space->element;
    return element->collapse(element, &job->start, job->end, cell);
}

static void watch_task(afe_team team, void *context) {
    watching *job = context;
    const afe_space *space = job->space;
    const afe_range cells = afe_share(team, space->cell_count);
    int32_t first = space->cell_count;
    for (int64_t cell = cells.begin; cell < cells.end; cell++) {
        if (space->mesh_cell[cell] < first && isfinite(collapse_of(job, cell))) {
            first = space->mesh_cell[cell];
        }
    }
    afe_raise(&job->from_last, space->cell_count - first);
}

advfe_status afe_check_motion(const afe_space *space, const double *start, const double *end) {
    watching job = {.space = space, .start = afe_space_cells(space), .end = end};
    job.start.coordinates = start;
    afe_parallel(afe_space_work(space), watch_task, &job);
    if (job.from_last == 0) {
        return ADVFE_OK;
    }
    const int32_t culprit = space->cell_count - (int32_t)job.from_last;
    int64_t cell = 0;
    while (space->mesh_cell[cell] != culprit) {
        cell++;
    }
    return AFE_FAIL(ADVFE_ERROR_MESH,
                    "the motion flattens cell %d, or turns it inside out, at %.3g of the way from "
                    "the start to the end; move its nodes less, or in several shorter spans",
                    culprit + space->index_base, collapse_of(&job, cell));
}

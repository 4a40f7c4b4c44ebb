/* The integrals of a caller's function against the basis. */
#include "lib/vector.h"
#include "src/space/assembly.h"

/* The function gets about so many points at once: enough to hide the cost of a call from Python. */
enum { POINTS_PER_CALL = 16384 };

typedef struct {
    const afe_space *space;
    afe_integral integral;
    advfe_point_function function;
    void *context;
    double *points, *values, *moments; /* of the cells of one call */
} sampling;

static advfe_status sample(const sampling *job, afe_range cells) {
    const afe_space *space = job->space;
    const afe_element *element = space->element;
    const int32_t count = (int32_t)(cells.end - cells.begin) * element->samples;
    element->place_samples(element, &job->integral, cells, job->points);
    for (int32_t k = 0; k < count; k++) {
        job->values[k] = 0;
    }
    const int code = job->function(count, job->points, job->values, job->context);
    if (code != 0) {
        return AFE_FAIL(ADVFE_ERROR_CALLBACK, "the function to project returned %d", code);
    }
    const int64_t place = afe_vector_find_nonfinite(count, job->values);
    if (place >= 0) {
        const int32_t cell = space->mesh_cell[cells.begin + place / element->samples];
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "the function to project is %g in cell %d; it must be finite",
                        job->values[place], cell + space->index_base);
    }
    return ADVFE_OK;
}

static advfe_status add_moments(const sampling *job, int64_t cells_per_call, double *load) {
    const afe_space *space = job->space;
    const afe_element *element = space->element;
    for (int64_t first = 0; first < space->cell_count; first += cells_per_call) {
        const afe_range cells = {first, afe_min(first + cells_per_call, space->cell_count)};
        AFE_TRY(sample(job, cells));
        element->integrate_samples(element, &job->integral, cells, job->values, job->moments);
        const int32_t *points = space->cells + first * element->nodes;
        for (int64_t k = 0; k < (cells.end - first) * element->nodes; k++) {
            load[afe_space_row(space, points[k])] += job->moments[k];
        }
    }
    return ADVFE_OK;
}

advfe_status afe_integrate_function(const afe_space *space, afe_integrand integrand,
                                    advfe_point_function function, void *context, double *load) {
    const afe_element *element = space->element;
    const int64_t cells = afe_max(1, POINTS_PER_CALL / element->samples);
    sampling job = {.space = space,
                    .integral = afe_space_integral(space, integrand),
                    .function = function,
                    .context = context};
    const bool allocated = AFE_NEW(job.points, cells * element->samples * space->dimension) &&
                           AFE_NEW(job.values, cells * element->samples) &&
                           AFE_NEW(job.moments, cells * element->nodes);
    const advfe_status status = allocated ? add_moments(&job, cells, load) : ADVFE_ERROR_MEMORY;
    afe_free(job.points);
    afe_free(job.values);
    afe_free(job.moments);
    return status;
}

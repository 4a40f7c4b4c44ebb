/* Where the mass goes that the passes have left over. */
#include "src/stepper/range/repair.h"

typedef struct {
    const afe_repair *repair;
    const afe_ranged_field *field;
    afe_placing placing;
} measuring;

static void measure_room(const afe_block *block, void *context) {
    const measuring *job = context;
    const double *z = job->field->z + block->first;
    const double *lumped = job->repair->masses->lumped + block->first;
    double room = 0;
    for (int i = 0; i < block->rows; i++) {
        const double y = afe_clip(job->field->range, z[i]);
        room += lumped[i] * block->is_free[i] * fabs(job->placing.bound - y);
    }
    job->repair->sums[block->index] = room;
}

advfe_status afe_plan_placing(const afe_repair *repair, const afe_ranged_field *field,
                              afe_survey survey, double amount, double size, afe_placing *placing) {
    *placing = (afe_placing){0};
    if (amount == 0) {
        return ADVFE_OK;
    }
    const bool rises = amount > 0;
    const double needed = fabs(amount);
    placing->direction = rises ? 1 : -1;
    placing->bound = rises ? field->range.upper : field->range.lower;
    double offered = rises ? survey.can_rise : survey.can_fall;
    if (offered < needed) {
        placing->least_offer = INFINITY;
        afe_blocks_visit(repair->blocks, repair->fixed, measure_room,
                         &(measuring){repair, field, *placing});
        offered = afe_total_of_sums(repair);
    }
    if (needed - offered > repair->step_error * size) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "the range of field %d cannot hold its mass, which is %g %s than with %g "
                        "at every node",
                        field->number + repair->space->index_base, needed - offered,
                        rises ? "more" : "less", placing->bound);
    }
    placing->share = offered > needed ? needed / offered : 1;
    return ADVFE_OK;
}

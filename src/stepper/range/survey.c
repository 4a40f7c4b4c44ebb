/* How far a field is out of range, and whether that calls for a pass. */
#include "src/stepper/range/repair.h"

#include <float.h>

void afe_survey_block(const afe_repair *repair, const afe_ranged_field *field,
                      const afe_block *block) {
    const afe_bounded_rows rows = {.rows = block->rows,
                                   .z = field->z + block->first,
                                   .before = field->before + block->first,
                                   .lumped = repair->masses->lumped + block->first,
                                   .is_free = block->is_free,
                                   .lower = field->range.lower,
                                   .upper = field->range.upper};
    field->surveys[block->index] = repair->blocks->layout->kernels->survey(&rows);
}

afe_survey afe_survey_add(afe_survey a, afe_survey b) {
    return (afe_survey){a.below + b.below,    a.above + b.above,       a.change + b.change,
                        a.size + b.size,      a.can_fall + b.can_fall, a.can_rise + b.can_rise,
                        a.outside + b.outside};
}

afe_survey afe_survey_total(const afe_repair *repair, const afe_ranged_field *field) {
    afe_survey own = {0};
    for (int32_t block = 0; block < repair->blocks->count; block++) {
        own = afe_survey_add(own, field->surveys[block]);
    }
    double sums[] = {own.below,    own.above,    own.change, own.size,
                     own.can_fall, own.can_rise, own.outside};
    afe_reduce(repair->ranks, AFE_SUM, sizeof sums / sizeof *sums, sums);
    return (afe_survey){sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6]};
}

typedef struct {
    const afe_repair *repair;
    const afe_ranged_field *field;
} surveying;

static void survey_block(const afe_block *block, void *context) {
    const surveying *job = context;
    afe_survey_block(job->repair, job->field, block);
}

afe_survey afe_survey_field(const afe_repair *repair, const afe_ranged_field *field) {
    afe_blocks_visit(repair->blocks, repair->fixed, survey_block, &(surveying){repair, field});
    return afe_survey_total(repair, field);
}

bool afe_needs_repair(afe_survey survey) {
    return isfinite(survey.size) && survey.outside > 0;
}

bool afe_needs_pass(const afe_repair *repair, afe_survey survey, int passes) {
    /* A pass reaches one cell farther, so this is well beyond a step that is still accurate. */
    enum { MOST_PASSES = 32 };
    /* A field that rests on a bound has an excess of rounding alone, which no pass removes. */
    const double rounding = 4 * DBL_EPSILON * survey.size;
    const double excess = survey.below + survey.above;
    return passes < MOST_PASSES && excess > repair->threshold * survey.change && excess > rounding;
}

double afe_total_of_sums(const afe_repair *repair) {
    double total = 0;
    for (int32_t block = 0; block < repair->blocks->count; block++) {
        total += repair->sums[block];
    }
    return afe_total(repair->ranks, total);
}

/* Which fields have a range, and which are fractions. */
#ifndef AFE_RULES_H
#define AFE_RULES_H

#include "src/stepper/range/repair.h"

typedef struct {
    afe_interval range; /* the whole line for none; from 0 up for a fraction */
    int first, count;   /* the group of fractions that it is in; a count of 0 for none */
} afe_rule;

static inline afe_rule afe_no_rule(void) {
    return (afe_rule){.range = {-INFINITY, INFINITY}};
}

static inline bool afe_is_bounded(afe_interval range) {
    return isfinite(range.lower) || isfinite(range.upper);
}

static inline bool afe_is_within(afe_interval range, double value) {
    return value >= range.lower && value <= range.upper;
}

/* Refuses a range that holds no number. */
advfe_status afe_check_interval(afe_interval range);

/* These change the rules of `fields` fields. If they refuse the arguments of the public function,
 * they may have changed some. */
advfe_status afe_rules_set_range(afe_rule *rules, int fields, int field, afe_interval range);
advfe_status afe_rules_set_fractions(afe_rule *rules, int fields, int first, int count);

#endif

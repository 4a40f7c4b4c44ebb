#include "src/stepper/range/rules.h"

#include <advfe/stepper.h>

static advfe_status check_field(const char *name, int field, int fields) {
    if (field != ADVFE_ALL_FIELDS && (field < 0 || field >= fields)) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "%s is %d; it must be 0 to %d, or ADVFE_ALL_FIELDS; for more fields, call "
                        "advfe_stepper_set_field_count first",
                        name, field, fields - 1);
    }
    return ADVFE_OK;
}

/* The fields that a number names. */
static afe_range named_by(int field, int fields) {
    return field == ADVFE_ALL_FIELDS ? (afe_range){0, fields} : (afe_range){field, field + 1};
}

static advfe_status refuse_fraction(afe_rule rule) {
    return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                    "the call names a field that is already one of %d fractions; release them "
                    "first, by advfe_stepper_set_fractions with a field_count of 0",
                    rule.count);
}

advfe_status afe_check_interval(afe_interval range) {
    if (isnan(range.lower) || isnan(range.upper) || range.lower > range.upper ||
        range.lower == INFINITY || range.upper == -INFINITY) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "lower is %.15g and upper is %.15g, so the range is empty; give the lesser "
                        "bound first, and an infinite one for a side that is free",
                        range.lower, range.upper);
    }
    return ADVFE_OK;
}

advfe_status afe_rules_set_range(afe_rule *rules, int fields, int field, afe_interval range) {
    AFE_TRY(check_field("field", field, fields));
    const afe_range named = named_by(field, fields);
    for (int64_t k = named.begin; k < named.end; k++) {
        if (rules[k].count == 0) {
            rules[k].range = range;
        } else if (afe_is_bounded(range)) {
            return refuse_fraction(rules[k]);
        }
    }
    return ADVFE_OK;
}

static void release_fractions(afe_rule *rules, afe_range named) {
    for (int64_t k = named.begin; k < named.end; k++) {
        const afe_rule group = rules[k];
        for (int member = group.first; member < group.first + group.count; member++) {
            rules[member] = afe_no_rule();
        }
    }
}

advfe_status afe_rules_set_fractions(afe_rule *rules, int fields, int first, int count) {
    if (count == 0) {
        AFE_TRY(check_field("first_field", first, fields));
        release_fractions(rules, named_by(first, fields));
        return ADVFE_OK;
    }
    if (first < 0 || first >= fields) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT, "first_field is %d; it must be 0 to %d", first,
                        fields - 1);
    }
    if (count < 2 || count > fields - first) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "field_count is %d; fractions must be 2 or more fields, and the stepper "
                        "carries %d from first_field on; see advfe_stepper_set_field_count",
                        count, fields - first);
    }
    for (int k = first; k < first + count; k++) {
        const bool is_same_group = rules[k].first == first && rules[k].count == count;
        if (rules[k].count > 0 && !is_same_group) {
            return refuse_fraction(rules[k]);
        }
        rules[k] = (afe_rule){{0, INFINITY}, first, count};
    }
    return ADVFE_OK;
}

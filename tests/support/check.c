#include "tests/support/check.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static char present_case[256];

void describe_case(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    present_case[0] = 0;
    if (format) {
        vsnprintf(present_case, sizeof present_case, format, arguments);
    }
    va_end(arguments);
}

void fail_case(const char *file, int line) {
    if (*present_case) {
        print_error("in the case: %s\n", present_case);
    }
    _fail(file, line);
}

void check_status(advfe_status actual, advfe_status expected, const char *text, const char *file,
                  int line) {
    if (actual != expected || !strstr(advfe_last_error(), text)) {
        print_error("expected %s \"%s\", got %s \"%s\"\n", advfe_status_name(expected), text,
                    advfe_status_name(actual), actual == ADVFE_OK ? "" : advfe_last_error());
        fail_case(file, line);
    }
}

void check_near(double actual, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%.17g is %.3g from %.17g, not within %.3g\n", actual, fabs(actual - expected),
                    expected, tolerance);
        fail_case(file, line);
    }
}

void check_relative(double actual, double expected, double tolerance, const char *file, int line) {
    check_near(actual, expected, tolerance * fabs(expected), file, line);
}

void check_between(double actual, double low, double high, const char *file, int line) {
    if (!(actual >= low && actual <= high)) {
        print_error("%.17g is not between %.17g and %.17g\n", actual, low, high);
        fail_case(file, line);
    }
}

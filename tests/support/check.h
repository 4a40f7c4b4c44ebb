/* CMocka, and the assertions that it lacks. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <advfe/advfe.h>
#include <cmocka.h>

/* The call succeeds. */
#define assert_ok(call) check_status((call), ADVFE_OK, "", __FILE__, __LINE__)

/* The call fails with this status, and its message holds this text. */
#define assert_fails(call, status, text) check_status((call), (status), (text), __FILE__, __LINE__)

/* The message of the last failure holds this text too. */
#define assert_message(text) assert_fails(ADVFE_ERROR_ARGUMENT, ADVFE_ERROR_ARGUMENT, (text))

/* |actual − expected| ≤ tolerance, in double precision. NaN fails. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near((actual), (expected), (tolerance), __FILE__, __LINE__)

/* The same, with the tolerance relative to the expected value. */
#define assert_relative(actual, expected, tolerance)                                               \
    check_relative((actual), (expected), (tolerance), __FILE__, __LINE__)

/* low ≤ actual ≤ high. NaN fails. */
#define assert_between(actual, low, high) check_between((actual), (low), (high), __FILE__, __LINE__)

/* Names the case that a loop is in, for the message of a failure. NULL forgets it. */
void describe_case(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Ends the test. */
void fail_case(const char *file, int line);

void check_status(advfe_status actual, advfe_status expected, const char *text, const char *file,
                  int line);
void check_near(double actual, double expected, double tolerance, const char *file, int line);
void check_relative(double actual, double expected, double tolerance, const char *file, int line);
void check_between(double actual, double low, double high, const char *file, int line);

#endif

#include "src/io/gmsh/scanner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHOWN = 32 };

static bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool ends_word(const afe_scanner *in, const char *place) {
    return is_space(*place) || place == in->end;
}

/* Lines are counted only for a message. They end in LF, CRLF or CR. */
static long long line_of_token(const afe_scanner *in) {
    long long line = 1;
    for (const char *c = in->begin; c < in->token; c++) {
        line += *c == '\n' || (*c == '\r' && c[1] != '\n' && c[1] != '\r');
    }
    return line;
}

static void report(afe_scanner *in, advfe_status status, const char *remedy, const char *format,
                   va_list arguments) {
    if (!afe_scan_ok(in)) {
        return;
    }
    char cause[640];
    vsnprintf(cause, sizeof cause, format, arguments);
    const long long place = in->binary_file ? in->token - in->begin : line_of_token(in);
    in->status = AFE_FAIL(status, "%.300s, %s %lld: %s%s", in->path,
                          in->binary_file ? "offset" : "line", place, cause, remedy);
}

void afe_scan_fail(afe_scanner *in, advfe_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(in, status, "", format, arguments);
    va_end(arguments);
}

void afe_scan_damaged(afe_scanner *in, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(in, ADVFE_ERROR_FORMAT,
           "; copy the file again, or write it again with \"gmsh -3 -format msh41 MODEL.geo\"",
           format, arguments);
    va_end(arguments);
}

/* The start of a word, with only printable ASCII, since the file may hold anything. */
static void show_word(const afe_scanner *in, const char *word, char shown[SHOWN]) {
    int length = 0;
    for (; length < SHOWN - 1 && !ends_word(in, word + length); length++) {
        shown[length] = (char)(word[length] > ' ' && word[length] <= '~' ? word[length] : '?');
    }
    shown[length] = '\0';
}

void afe_scan_unexpected(afe_scanner *in, const char *what) {
    char section[SHOWN];
    char found[SHOWN];
    show_word(in, in->section.begin, section);
    show_word(in, in->token, found);
    if (in->token == in->end) {
        afe_scan_damaged(in, "the file is truncated: it ends in %s, before %s", section, what);
    } else if (is_line_end(*in->token)) {
        afe_scan_damaged(in, "in %s, the line ends before %s", section, what);
    } else {
        afe_scan_damaged(in, "in %s, \"%s\" stands in place of %s%s", section, found, what,
                         *found == '$' ? ", so a count is wrong or lines are missing" : "");
    }
}

static void skip_space(afe_scanner *in) {
    const char *c = in->at;
    while (is_space(*c) && !(in->in_record && is_line_end(*c))) {
        c++;
    }
    in->token = in->at = c;
}

/* An unsigned binary value of 4 or 8 bytes. */
static uint64_t take_bits(afe_scanner *in, int size, const char *what) {
    if (in->end - in->at < size) {
        in->token = in->end;
        afe_scan_unexpected(in, what);
        return 0;
    }
    in->token = in->at;
    in->at += size;
    if (size == 4) {
        uint32_t bits = 0;
        memcpy(&bits, in->token, sizeof bits);
        return in->swapped ? __builtin_bswap32(bits) : bits;
    }
    uint64_t bits = 0;
    memcpy(&bits, in->token, sizeof bits);
    return in->swapped ? __builtin_bswap64(bits) : bits;
}

static int64_t take_integer(afe_scanner *in, int64_t least, int64_t most, const char *what) {
    skip_space(in);
    const char *c = in->at;
    const bool negative = *c == '-';
    c += negative || *c == '+';
    const char *digits = c;
    uint64_t size = 0;
    for (; *c >= '0' && *c <= '9' && size <= INT64_MAX / 10; c++) {
        size = size * 10 + (uint64_t)(*c - '0');
    }
    const int64_t value = (negative ? -1 : 1) * (int64_t)(size & INT64_MAX);
    if (c == digits || !ends_word(in, c) || size > INT64_MAX || value < least || value > most) {
        afe_scan_unexpected(in, what);
        return 0;
    }
    in->at = c;
    return value;
}

int32_t afe_scan_int(afe_scanner *in, const char *what) {
    if (!afe_scan_ok(in)) {
        return 0;
    }
    return in->raw ? (int32_t)take_bits(in, 4, what)
                   : (int32_t)take_integer(in, INT32_MIN, INT32_MAX, what);
}

int64_t afe_scan_size(afe_scanner *in, const char *what) {
    if (!afe_scan_ok(in)) {
        return 0;
    }
    if (!in->raw) {
        return take_integer(in, 0, INT64_MAX, what);
    }
    const uint64_t bits = take_bits(in, in->version == 2 ? 4 : in->data_size, what);
    if (bits > INT64_MAX) {
        afe_scan_damaged(in, "%s is %llu, which is too large", what, (unsigned long long)bits);
        return 0;
    }
    return (int64_t)bits;
}

static double take_raw_real(afe_scanner *in, const char *what) {
    if (in->version == 2 && in->data_size == 4) {
        const union {
            uint32_t bits;
            float value;
        } single = {(uint32_t)take_bits(in, 4, what)};
        return single.value;
    }
    const union {
        uint64_t bits;
        double value;
    } real = {take_bits(in, 8, what)};
    return real.value;
}

double afe_scan_real(afe_scanner *in, const char *what) {
    if (!afe_scan_ok(in)) {
        return 0;
    }
    if (in->raw) {
        return take_raw_real(in, what);
    }
    skip_space(in);
    char *stop = NULL;
    const double value = strtod(in->at, &stop);
    if (is_space(*in->at) || stop == in->at || !ends_word(in, stop)) {
        afe_scan_unexpected(in, what);
        return 0;
    }
    in->at = stop;
    return value;
}

int64_t afe_scan_check_count(afe_scanner *in, const char *what, int64_t count, int64_t values) {
    const int64_t left = in->end - in->at;
    if (count < 0) {
        afe_scan_damaged(in, "%s is %lld", what, (long long)count);
    } else if (count > left / (values * (in->raw ? 4 : 2))) {
        afe_scan_damaged(in,
                         "%s is %lld, but only %lld bytes follow: the file is truncated, or the "
                         "count is wrong",
                         what, (long long)count, (long long)left);
    }
    return afe_scan_ok(in) ? count : 0;
}

int64_t afe_scan_count(afe_scanner *in, const char *what, int64_t values) {
    return afe_scan_check_count(in, what, afe_scan_size(in, what), values);
}

afe_span afe_scan_word(afe_scanner *in) {
    skip_space(in);
    while (!ends_word(in, in->at)) {
        in->at++;
    }
    return (afe_span){in->token, (size_t)(in->at - in->token)};
}

void afe_scan_skip_line(afe_scanner *in) {
    while (in->at < in->end && !is_line_end(*in->at)) {
        in->at++;
    }
}

/* The quote that closes the one at the start of a line, or NULL. A name may hold quotes of its own,
 * and so may the words after it: it is the first that pairs up and ends a word, or else the last.
 */
static const char *closing_quote(const afe_scanner *in, afe_span line) {
    const char *last = NULL;
    bool open = true;
    for (const char *c = line.begin + 1; c < line.begin + line.length; c++) {
        if (*c == '"') {
            last = c;
            open = !open;
            if (!open && ends_word(in, c + 1)) {
                break;
            }
        }
    }
    return last;
}

afe_span afe_scan_name(afe_scanner *in) {
    skip_space(in);
    afe_scan_skip_line(in);
    afe_span name = {in->token, (size_t)(in->at - in->token)};
    while (name.length > 0 && is_space(name.begin[name.length - 1])) {
        name.length--;
    }
    const bool quoted = *name.begin == '"';
    const char *closing = quoted ? closing_quote(in, name) : NULL;
    if (name.length == 0 || *name.begin == '$' || (quoted && !closing)) {
        afe_scan_unexpected(in, "a name in quotes");
        return (afe_span){name.begin, 0};
    }
    return quoted ? (afe_span){name.begin + 1, (size_t)(closing - name.begin - 1)} : name;
}

void afe_scan_begin_record(afe_scanner *in) {
    if (!in->raw) {
        skip_space(in);
        in->in_record = true;
    }
}

void afe_scan_end_record(afe_scanner *in) {
    if (!in->raw) {
        skip_space(in);
        in->in_record = false;
        if (!ends_word(in, in->at)) {
            afe_scan_unexpected(in, "the end of the line");
        }
    }
}

void afe_scan_begin_data(afe_scanner *in) {
    if (in->binary_file) {
        in->in_record = true;
        afe_scan_end_record(in);
        in->at += *in->at == '\r';
        in->at += *in->at == '\n';
        in->raw = true;
    }
}

/* Whether the word that closes the section stands at a place. */
static bool closes_section(const afe_scanner *in, const char *place) {
    const size_t length = in->section.length - 1;
    return (size_t)(in->end - place) >= 4 + length && memcmp(place, "$End", 4) == 0 &&
           strncmp(place + 4, in->section.begin + 1, length) == 0 &&
           ends_word(in, place + 4 + length);
}

void afe_scan_end_section(afe_scanner *in) {
    in->raw = false;
    if (afe_scan_ok(in) && !closes_section(in, afe_scan_word(in).begin)) {
        afe_scan_unexpected(in, "the $End line that should follow the last counted item");
    }
}

void afe_scan_skip_section(afe_scanner *in) {
    const char *place = in->at;
    while ((place = memchr(place, '$', (size_t)(in->end - place))) && !closes_section(in, place)) {
        place++;
    }
    in->at = place ? place : in->end;
}

bool afe_scan_sees(const afe_scanner *in, const char *word) {
    const char *place = in->at;
    while (is_space(*place)) {
        place++;
    }
    return strncmp(place, word, strlen(word)) == 0;
}

bool afe_span_is(afe_span span, const char *text) {
    return span.length == strlen(text) && memcmp(span.begin, text, span.length) == 0;
}

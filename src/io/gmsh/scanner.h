/* The values in an MSH file, text or binary. The first failure sticks: after it every read gives
 * zero, so a section needs to look at the status only in its loops. */
#ifndef AFE_GMSH_SCANNER_H
#define AFE_GMSH_SCANNER_H

#include "lib/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A piece of the file's text. */
typedef struct {
    const char *begin;
    size_t length;
} afe_span;

typedef struct {
    const char *path;
    const char *begin;
    const char *end;   /* holds a zero */
    const char *at;    /* the next byte */
    const char *token; /* the last value read, where messages point */
    afe_span section;  /* its name, with the $ */
    advfe_status status;
    int version;      /* 2 or 4; 0 before $MeshFormat */
    bool binary_file; /* messages give offsets, not lines */
    bool raw;         /* the next values are binary */
    bool swapped;     /* the file's byte order is not ours */
    bool in_record;   /* the next values must be on this line */
    int data_size;    /* of a count or tag in version 4, of a real in version 2 */
} afe_scanner;

static inline bool afe_scan_ok(const afe_scanner *in) {
    return in->status == ADVFE_OK;
}

/* Fails, with the path and the place of `token` before the message. */
void afe_scan_fail(afe_scanner *in, advfe_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same for a damaged file, with the usual remedy after the message. */
void afe_scan_damaged(afe_scanner *in, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Fails because `token` is not `what` was expected. */
void afe_scan_unexpected(afe_scanner *in, const char *what);

/* Fails for want of memory unless `allocated`. Returns whether all is well. */
static inline bool afe_scan_allocated(afe_scanner *in, bool allocated) {
    if (!allocated && afe_scan_ok(in)) {
        in->status = ADVFE_ERROR_MEMORY;
    }
    return allocated && afe_scan_ok(in);
}

/* `what` names the value for a message, as in "a node tag". */
int32_t afe_scan_int(afe_scanner *in, const char *what);
double afe_scan_real(afe_scanner *in, const char *what);

/* A count or a tag: an int in version 2, a size_t in version 4. Never negative. */
int64_t afe_scan_size(afe_scanner *in, const char *what);

/* A count of items of at least `values` numbers each, which must fit in the rest of the file. */
int64_t afe_scan_count(afe_scanner *in, const char *what, int64_t values);

/* The same check for a count that was read otherwise. Returns the count, or 0. */
int64_t afe_scan_check_count(afe_scanner *in, const char *what, int64_t count, int64_t values);

/* The next word; empty at the end of the file. */
afe_span afe_scan_word(afe_scanner *in);

/* The rest of the next line that is not blank. If that begins with a quote, only what the quotes
 * hold: like Gmsh, it skips any words after them. */
afe_span afe_scan_name(afe_scanner *in);

/* In text, a record has a line to itself, so a missing or extra value is caught where it is. */
void afe_scan_begin_record(afe_scanner *in);
void afe_scan_end_record(afe_scanner *in);

/* Ends a line of text. In a binary file the values after it are binary. */
void afe_scan_begin_data(afe_scanner *in);

void afe_scan_skip_line(afe_scanner *in);

/* Reads the word that closes the section. */
void afe_scan_end_section(afe_scanner *in);

/* Skips to that word. */
void afe_scan_skip_section(afe_scanner *in);

/* Whether the next word begins like this. It is not consumed. */
bool afe_scan_sees(const afe_scanner *in, const char *word);

bool afe_span_is(afe_span span, const char *text);

#endif

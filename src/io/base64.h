/* Bytes written to a file as base64, from any number of parts. */
#ifndef AFE_BASE64_H
#define AFE_BASE64_H

#include <stdio.h>

enum {
    AFE_BASE64_PAIRS = 64 * 64,
    /* A group is three bytes, or four digits. So many make a write that is worth its system call,
     * and an encoder that still fits on a thread's stack. */
    AFE_BASE64_GROUPS = 4096
};

typedef struct {
    FILE *file;
    char pairs[AFE_BASE64_PAIRS][2]; /* the two digits for each value of twelve bits */
    unsigned char waiting[3 * AFE_BASE64_GROUPS];
    size_t waiting_count;
} afe_base64;

void afe_base64_init(afe_base64 *encoder, FILE *file);

void afe_base64_add(afe_base64 *encoder, const void *bytes, size_t size);

/* Writes what is waiting, with its padding. What is added after this begins a new text. */
void afe_base64_finish(afe_base64 *encoder);

#endif

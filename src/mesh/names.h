/* The names of labels, data and fields. */
#ifndef AFE_NAMES_H
#define AFE_NAMES_H

#include <stddef.h>

/* A copy of `length` bytes, with a zero after them; or NULL, with the message set. */
char *afe_copy_text(const char *text, size_t length);

/* Appends a name to a list for a message. A list that runs out of room ends in "...". */
void afe_list_name(char *list, size_t size, const char *name);

#endif

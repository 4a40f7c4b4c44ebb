/* Text in UTF-16, as Notepad and PowerShell save it. iconv would allocate behind our back. */
#ifndef AFE_UTF16_H
#define AFE_UTF16_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the bytes begin with the byte-order mark of UTF-16, in either order. */
bool afe_is_utf16(const char *bytes, size_t size);

/* The text after that mark in UTF-8, with a zero after it, and its size; or NULL, with the message
 * set. Half a character becomes U+FFFD. The caller frees it. */
char *afe_utf16_to_utf8(const char *bytes, size_t *size);

#endif

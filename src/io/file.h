/* Whole files: read at once, or written so that nobody sees half of one. */
#ifndef AFE_FILE_H
#define AFE_FILE_H

#include "lib/error.h"

#include <stdio.h>

/* Runs a task with this thread in the C locale, where the decimal mark is a point. */
advfe_status afe_in_plain_locale(advfe_status (*task)(void *context), void *context);

/* The bytes of a file or a pipe, with a zero after them. The caller frees them. */
advfe_status afe_file_load(const char *path, char **bytes, size_t *size);

/* Prints a file's contents, in the C locale. It need not check for errors. */
typedef void (*afe_printer)(FILE *file, const void *context);

/* Writes a file under a temporary name, and renames it once all of it is on the disk. */
advfe_status afe_file_save(const char *path, afe_printer print, const void *context);

/* Refuses a path that does not end in `ending`. */
advfe_status afe_path_check_ending(const char *path, const char *ending);

/* A checked path with another ending in place of its last dot and what follows; or NULL, with the
 * message set. The caller frees it. */
char *afe_path_with_ending(const char *path, const char *ending);

/* What follows the last slash. */
const char *afe_path_name(const char *path);

/* Refuses a path whose folder does not exist. */
advfe_status afe_path_check_folder(const char *path);

#endif

/** @file
 *  Statuses, and the message that goes with a failure.
 */
#ifndef ADVFE_STATUS_H
#define ADVFE_STATUS_H

/** Marks a function that the shared library exports. */
#if defined(__GNUC__)
#define ADVFE_API __attribute__((visibility("default")))
#else
#define ADVFE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The outcome of a call. */
typedef enum {
    ADVFE_OK,                /**< Success. */
    ADVFE_ERROR_ARGUMENT,    /**< An argument is NULL, not finite or outside its range. */
    ADVFE_ERROR_MEMORY,      /**< An allocation failed. */
    ADVFE_ERROR_MESH,        /**< The cells, facets or node pairs do not make a mesh. */
    ADVFE_ERROR_IO,          /**< A file could not be opened, read or written. */
    ADVFE_ERROR_FORMAT,      /**< A file is damaged, or is not of the expected format. */
    ADVFE_ERROR_UNSUPPORTED, /**< The request is well formed, but is not offered. */
    ADVFE_ERROR_LIMIT,       /**< A size is beyond a limit of the library. */
    ADVFE_ERROR_UNSTABLE,    /**< The run is unstable, or no stable step exists. */
    ADVFE_ERROR_SOLVER,      /**< A linear solver or an eigensolver failed. */
    ADVFE_ERROR_CALLBACK     /**< A callback or an interrupt stopped the call. */
} advfe_status;

/** This thread's last failure: the cause, the value and the remedy.
 *  @return Text owned by the library, valid until this thread's next failure; "" before the first.
 */
ADVFE_API const char *advfe_last_error(void);

/** The name of a status, such as "ADVFE_ERROR_MESH".
 *  @return Static text; "unknown" for a value that is no status.
 */
ADVFE_API const char *advfe_status_name(advfe_status status);

#ifdef __cplusplus
}
#endif

#endif

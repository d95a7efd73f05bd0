/* Error handling. A function that fails returns false and leaves one message for the user in an Error. */
#ifndef QIS_BASE_ERROR_H
#define QIS_BASE_ERROR_H

#include <stdbool.h>

#include "base/message.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    ERROR_NONE,
    ERROR_FAILURE,     /* a failure of I/O, of memory allocation or of a numerical method */
    ERROR_INPUT,       /* bad input, which the user can correct */
    ERROR_INTERRUPTED, /* the caller asked to stop */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

void error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* Puts a context, such as a file name and line number, before the error's message. */
void error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Each macro sets the error and evaluates to false, so `return REFUSE(error, ...)` both reports and fails.
 * REFUSE is for bad input and FAIL for other failures. WITHIN adds a prefix to the message that is already
 * there. */
#define FAIL(error, ...) (error_set(error, ERROR_FAILURE, __VA_ARGS__), false)
#define REFUSE(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define WITHIN(error, ...) (error_prefix(error, __VA_ARGS__), false)
#define INTERRUPTED(error) (error_set(error, ERROR_INTERRUPTED, "interrupted"), false)

/* Returns false from the calling function if the step has failed. */
#define TRY(success)      \
    do {                  \
        if (!(success))   \
            return false; \
    } while (0)

#endif

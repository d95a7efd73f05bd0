/* Failures travel upwards as a false return value and one message for the user. */
#ifndef QIS_BASE_ERROR_H
#define QIS_BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    ERROR_NONE,
    ERROR_FAILURE,     /* I/O, memory or numerics */
    ERROR_INPUT,       /* the user can mend it */
    ERROR_INTERRUPTED, /* the caller asked to stop */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char message[1024];
} Error;

void error_set(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);

/* Puts a context, such as a file and line, before the message. */
void error_prefix(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Each is false, so that `return REFUSE(error, ...)` both reports and fails. */
#define FAIL(error, ...) (error_set(error, ERROR_FAILURE, __VA_ARGS__), false)
#define REFUSE(error, ...) (error_set(error, ERROR_INPUT, __VA_ARGS__), false)
#define WITHIN(error, ...) (error_prefix(error, __VA_ARGS__), false)
#define INTERRUPTED(error) (error_set(error, ERROR_INTERRUPTED, "interrupted"), false)

#define TRY(success)      \
    do {                  \
        if (!(success))   \
            return false; \
    } while (0)

#endif

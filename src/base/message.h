/* Formats messages for the user. A message may have to shorten a long term or line, and must then not cut a
 * number or a name in two, since the rest would read as another one. */
#ifndef QIS_BASE_MESSAGE_H
#define QIS_BASE_MESSAGE_H

#include <stdarg.h>
#include <stddef.h>

/* Lets the compiler check a function's arguments as it does for printf. `text` is the position of the format
 * among the parameters, and `first` that of the first value. */
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* Like snprintf and vsnprintf, but a text that exceeds its precision, as in "%.60s", is shortened to whole
 * words and " ...". So is a message that exceeds `size`, which must be at least 8. They return the length
 * that was written. */
size_t message_format(char *message, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
size_t message_format_list(char *message, size_t size, const char *format, va_list arguments);

#endif

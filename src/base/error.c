#include "base/error.h"

#include "base/message.h"

void error_set(Error *error, ErrorKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    message_format_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = kind;
}

void error_prefix(Error *error, const char *format, ...)
{
    const Error cause = *error;
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    message_format_list(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    message_format(error->message, sizeof error->message, "%s%s", prefix, cause.message);
}

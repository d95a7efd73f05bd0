#include "base/message.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char ELLIPSIS[] = " ...";
/* A precision below this takes the start of a text on purpose, and is obeyed as it is. */
enum { LEAST_SHORTENED = 16 };

/* The length of the start of `text` that, with the ellipsis, fits in `most` bytes. It ends before a blank or
 * a separator. A single long word ends between two characters of UTF-8. */
static size_t whole_words(const char *text, size_t most)
{
    size_t end = most - strlen(ELLIPSIS);
    while (end > 0 && !strchr(" \t,;*", text[end]))
        end--;
    if (end == 0)
        for (end = most - strlen(ELLIPSIS); end > 0 && (text[end] & 0xc0) == 0x80;)
            end--;
    return end;
}

static int format_text(char *piece, size_t size, const char *conversion, const char *text)
{
    const size_t most = conversion[1] == '.' ? strtoul(conversion + 2, NULL, 10) : 0;
    return most >= LEAST_SHORTENED && strnlen(text, most + 1) > most
               ? snprintf(piece, size, "%.*s%s", (int)whole_words(text, most), text, ELLIPSIS)
               : snprintf(piece, size, conversion, text);
}

/* Formats the next argument by one conversion, such as "%.3g", whose width and precision are numbers. */
static int format_argument(char *piece, size_t size, const char *conversion, va_list *arguments)
{
    const char type = conversion[strlen(conversion) - 1];
    // NOLINTBEGIN(bugprone-branch-clone): the branches read arguments of different types
    if (type == 's')
        return format_text(piece, size, conversion, va_arg(*arguments, const char *));
    if (strchr("eEfFgG", type))
        return snprintf(piece, size, conversion, va_arg(*arguments, double));
    if (strstr(conversion, "ll"))
        return snprintf(piece, size, conversion, va_arg(*arguments, long long));
    if (strpbrk(conversion, "lzt"))
        return snprintf(piece, size, conversion, va_arg(*arguments, long));
    return type == '%' ? snprintf(piece, size, "%%")
                       : snprintf(piece, size, conversion, va_arg(*arguments, int));
    // NOLINTEND(bugprone-branch-clone)
}

/* Formats the conversion that begins at *format, and moves that past it. "%.*s" takes a part of a text on
 * purpose, and is never shortened. */
static int format_conversion(char *piece, size_t size, const char **format, va_list *arguments)
{
    char conversion[48] = "%";
    size_t used = 1;
    if (strncmp(*format, "%.*s", 4) == 0) {
        const int length = va_arg(*arguments, int);
        *format += 4;
        return snprintf(piece, size, "%.*s", length, va_arg(*arguments, const char *));
    }
    for (const char *end = *format + 1 + strspn(*format + 1, "-+ #0123456789.*lzt");
         *format < end && *++*format;)
        used +=
            (size_t)(**format == '*' ? snprintf(conversion + used, sizeof conversion - used, "%d",
                                                va_arg(*arguments, int))
                                     : snprintf(conversion + used, sizeof conversion - used, "%c", **format));
    *format += **format != '\0';
    return format_argument(piece, size, conversion, arguments);
}

size_t message_format_list(char *message, size_t size, const char *format, va_list arguments)
{
    va_list rest;
    size_t used = 0;
    va_copy(rest, arguments);
    *message = '\0';
    while (*format && used < size) {
        const int plain = (int)strcspn(format, "%"),
                  length = plain ? snprintf(message + used, size - used, "%.*s", plain, format)
                                 : format_conversion(message + used, size - used, &format, &rest);
        format += plain;
        used += length > 0 ? (size_t)length : 0;
    }
    va_end(rest);
    return used < size ? used
                       : (size_t)(stpcpy(message + whole_words(message, size - 1), ELLIPSIS) - message);
}

size_t message_format(char *message, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t length = message_format_list(message, size, format, arguments);
    va_end(arguments);
    return length;
}

#include "io/text/fields.h"

#include <string.h>

#include "base/text.h"

static bool is_separator(char character, char separator)
{
    return character == separator || (separator == ' ' && character == '\t');
}

/* Copies one cell to `*to` without its quotes, and returns the end of the cell in the line. */
static const char *copy_cell(const char *from, char separator, char **to)
{
    while ((*from == ' ' || *from == '\t') && *from != separator)
        from++;
    const char quote = *from;
    if (quote == '"' ||
        (quote == '\'' && strchr(from + 1, '\'') && strchr(" \t,;", strchr(from + 1, '\'')[1]))) {
        for (from++; *from && (*from != quote || *++from == quote); from++)
            *(*to)++ = *from;
    }
    while (*from && !is_separator(*from, separator))
        *(*to)++ = *from++;
    *(*to)++ = '\0';
    return from;
}

bool fields_split(Fields *fields, const char *line, char separator, Error *error)
{
    TRY(RESERVE(&fields->pool, fields->text, strlen(line) + 1, error));
    char *to = fields->text;
    for (fields->count = 0;; line++) {
        if (separator == ' ' && !*(line += strspn(line, " \t")))
            return true;
        if (fields->count == fields->room)
            TRY(RESERVE(&fields->pool, fields->cells, fields->room = 2 * fields->count + 8, error));
        char *cell = to;
        line = copy_cell(line, separator, &to);
        fields->cells[fields->count++] = *cell > ' ' && to[-2] > ' ' ? cell : text_trim(cell);
        if (!*line)
            return true;
    }
}

void fields_free(Fields *fields)
{
    pool_free(&fields->pool);
    *fields = (Fields){0};
}

size_t fields_used(const Fields *fields)
{
    size_t used = fields->count;
    while (used && !*fields->cells[used - 1])
        used--;
    return used;
}

void fields_join(Fields *fields, size_t first, size_t end)
{
    if (end <= first + 1)
        return;
    char *to = strchr(fields->cells[first], '\0');
    for (size_t i = first + 1; i < end; i++) {
        const size_t length = strlen(fields->cells[i]);
        *to++ = ' ';
        memmove(to, fields->cells[i], length + 1);
        to += length;
    }
    memmove(fields->cells + first + 1, fields->cells + end, (fields->count - end) * sizeof *fields->cells);
    fields->count -= end - first - 1;
}

char fields_separator(const char *line)
{
    for (const char *separator = "\t;,"; *separator; separator++) {
        bool is_quoted = false;
        for (const char *at = line; *at; at++) {
            is_quoted ^= *at == '"';
            if (*at == *separator && !is_quoted)
                return *separator;
        }
    }
    return ' ';
}

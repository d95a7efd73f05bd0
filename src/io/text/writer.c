#include "io/text/writer.h"

#include <string.h>

#include "base/text.h"

void write_quoted(FILE *file, const char *prefix, const char *text, size_t length)
{
    bool needs_quotes = length && *text == ' ';
    for (size_t i = 0; i < length && !needs_quotes; i++)
        needs_quotes = strchr(",;\"\t\r\n#", text[i]);
    fputs(needs_quotes ? "\"" : "", file);
    fputs(prefix, file);
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"')
            fputc('"', file);
        fputc(text[i], file);
    }
    fputs(needs_quotes ? "\"" : "", file);
}

void write_cell(FILE *file, const char *text)
{
    write_quoted(file, *text && strchr("=+-@\t\r", *text) ? "'" : "", text, strlen(text));
}

/* Text that is not valid UTF-8, as a file name may be, is interpreted as Latin-1. */
void write_json_string(FILE *file, const char *text)
{
    const bool is_utf8 = text_is_utf8(text);
    fputc('"', file);
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ' || (*at > '~' && !is_utf8))
            fprintf(file, "\\u%04x", *at);
        else
            fprintf(file, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
    }
    fputc('"', file);
}

#include "io/text/literal.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

#define PUNCTUATION "{}[]():,"
#define ENDS_UNQUOTED_TOKEN PUNCTUATION " \t\"'"

/* The length of the Python name, such as np.float64, at the start of the text; 0 if there is none. */
static size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) ||
           (length && text[length] && strchr("0123456789_.", text[length])))
        length++;
    return length;
}

const char *literal_skip_call(const char *line)
{
    line += strspn(line, " \t");
    const size_t length = name_length(line);
    if (length > 2 && text_starts_with(line + length, "[("))
        return line + length;
    return length && line[length] == '(' && line[length + 1] && strchr("{[", line[length + 1])
               ? line + length + 1
               : line;
}

static bool set_token(Lexer *lexer, char kind, const char *first, const char *end, Error *error)
{
    TRY(RESERVE(&lexer->source->pool, lexer->text, (size_t)(end - first) + 1, error));
    char *to = lexer->text;
    for (; first < end; first++)
        if (kind == TOKEN_QUOTED || *first != ' ')
            *to++ = *first;
    *to = '\0';
    lexer->kind = kind;
    return true;
}

/* The end of an unquoted token. The token may contain blanks, because NumPy prints a complex number as
 * "0.3 +0.j". */
static const char *end_of_unquoted_token(const char *at)
{
    const char *end = at + strcspn(at, ENDS_UNQUOTED_TOKEN), *sign = end + strspn(end, " "),
               *beyond = sign + strcspn(sign, ENDS_UNQUOTED_TOKEN);
    return end[-1] != 'j' && (*sign == '+' || *sign == '-') && beyond[-1] == 'j' ? beyond : end;
}

/* Reads a quoted or unquoted token. Leaves `*at` after the token, or sets it to NULL if the closing quote
 * is missing. */
static bool read_scalar(Lexer *lexer, const char **at, Error *error)
{
    const char *first = *at, *end = first + 1;
    if (*first != '"' && *first != '\'')
        return set_token(lexer, TOKEN_BARE, first, *at = end_of_unquoted_token(first), error);
    while (*end && *end != *first)
        end += *end == '\\' && end[1] ? 2 : 1;
    *at = *end ? end + 1 : NULL;
    return set_token(lexer, TOKEN_QUOTED, first + 1, end, error);
}

static bool read_token(Lexer *lexer, Error *error)
{
    const char *at = lexer->at;
    size_t name = name_length(at);
    if (name && at[name] == '=') { /* skip the name of a keyword argument */
        at += name + 1;
        name = name_length(at);
    }
    const bool is_call = name && at[name] == '(';
    at += is_call || (name > 2 && text_starts_with(at + name, "[(")) ? name : 0;
    if (*at == '(' && at[1] && !strchr(PUNCTUATION " \t", at[1])) {
        lexer->at = at + 1;
        TRY(read_scalar(lexer, &lexer->at, error));
        if (lexer->at && *lexer->at == ')' && (is_call || strchr(lexer->text, 'j'))) {
            lexer->at++;
            return true;
        }
    }
    lexer->at = at;
    if (!*at || *at == ' ' || *at == '\t')
        return REFUSE(error, "the JSON has a stray '='");
    if (strchr(PUNCTUATION, *at)) {
        lexer->kind = *lexer->at++;
        return true;
    }
    return read_scalar(lexer, &lexer->at, error) &&
           (lexer->at || REFUSE(error, "the JSON lacks a quote near '%.30s'", at));
}

bool lexer_next(Lexer *lexer, Error *error)
{
    Source *source = lexer->source;
    while (lexer->at && (!*(lexer->at += strspn(lexer->at, " \t")) || *lexer->at == '#' ||
                         text_starts_with(lexer->at, "```"))) {
        TRY((*lexer->at != '#' || source_collect_comment(source, lexer->at, false, error)) &&
            source_next(source, error));
        if (source->line && !source->is_plain)
            line_normalise(source->line);
        lexer->at = source->line;
    }
    lexer->kind = TOKEN_END;
    source->statements.content_line = lexer->at ? source->line_number : source->statements.content_line;
    return !lexer->at || read_token(lexer, error) || AT_SOURCE(error, source);
}

bool lexer_open(Lexer *lexer, Source *source, Error *error)
{
    *lexer = (Lexer){.source = source, .at = source->line};
    return lexer_next(lexer, error);
}

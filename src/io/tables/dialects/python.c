#include "io/tables/dialects/python.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "io/text/literal.h"
#include "io/text/number.h"

typedef struct {
    Pool *pool;
    char **text;
    size_t length, line;
} Writing;

static bool put(Writing *writing, const char *piece, size_t length, Error *error)
{
    TRY(RESERVE(writing->pool, *writing->text, writing->length + length + 1, error));
    *(char *)mempcpy(*writing->text + writing->length, piece, length) = '\0';
    writing->length += length;
    return true;
}

static bool put_scalar(Writing *writing, const Lexer *lexer, Error *error)
{
    const char *text = lexer->text;
    double real, imaginary;
    const bool is_key = lexer->at[strspn(lexer->at, " ")] == ':';
    if (lexer->kind == TOKEN_BARE && !is_key && number_parse(text, &real, &imaginary) && isfinite(real) &&
        imaginary == 0)
        return put(writing, phrase_number(real).text, strlen(phrase_number(real).text), error);
    if (lexer->kind == TOKEN_BARE && text_among(text, "None|null"))
        return put(writing, "null", 4, error);
    TRY(put(writing, "\"", 1, error));
    for (const char *at = text; *at; at++)
        TRY((*at != '"' || (at > text && at[-1] == '\\') || put(writing, "\\", 1, error)) &&
            put(writing, at, 1, error));
    return put(writing, "\"", 1, error);
}

/* Commas are put where JSON wants them: Python allows one at the end, and NumPy prints none. */
bool python_to_json(const char *name, const char *text, Pool *pool, char **json, Error *error)
{
    SCOPED_SOURCE(source);
    AT_SCOPE_END(lexer_close) Lexer lexer = {0};
    Writing writing = {pool, json, 0, 1};
    *json = NULL;
    TRY(put(&writing, "", 0, error) && source_open_memory(&source, name, text, strlen(text), error) &&
        source_next(&source, error) && lexer_open(&lexer, &source, error));
    for (bool follows_value = false; lexer.kind != TOKEN_END;) {
        const bool begins_value = lexer_has_scalar(&lexer) || lexer_closer(&lexer);
        const char mark = (char)(lexer.kind == '(' ? '[' : lexer.kind == ')' ? ']' : lexer.kind);
        TRY(!(follows_value && begins_value) || put(&writing, ",", 1, error));
        for (; writing.line < source.line_number; writing.line++)
            TRY(put(&writing, "\n", 1, error));
        if (mark != ',' || !follows_value) {
            TRY(lexer_has_scalar(&lexer) ? put_scalar(&writing, &lexer, error)
                                         : put(&writing, &mark, 1, error));
            follows_value = lexer_has_scalar(&lexer) || mark == ']' || mark == '}';
        }
        TRY(lexer_next(&lexer, error));
    }
    return true;
}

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
} JsonBuilder;

static bool append(JsonBuilder *out, const char *piece, size_t length, Error *error)
{
    TRY(RESERVE(out->pool, *out->text, out->length + length + 1, error));
    *(char *)mempcpy(*out->text + out->length, piece, length) = '\0';
    out->length += length;
    return true;
}

static bool append_scalar(JsonBuilder *out, const Lexer *lexer, Error *error)
{
    const char *text = lexer->text;
    double real, imaginary;
    const bool is_key = lexer->at[strspn(lexer->at, " ")] == ':';
    if (lexer->kind == TOKEN_BARE && !is_key && number_parse(text, &real, &imaginary) && isfinite(real) &&
        imaginary == 0)
        return append(out, format_number(real).text, strlen(format_number(real).text), error);
    if (lexer->kind == TOKEN_BARE && text_among(text, "None|null"))
        return append(out, "null", 4, error);
    TRY(append(out, "\"", 1, error));
    for (const char *at = text; *at; at++)
        TRY((*at != '"' || (at > text && at[-1] == '\\') || append(out, "\\", 1, error)) &&
            append(out, at, 1, error));
    return append(out, "\"", 1, error);
}

/* Commas are written anew between values, because Python allows a trailing comma and NumPy prints none. */
bool python_to_json(const char *name, const char *text, Pool *pool, char **json, Error *error)
{
    SCOPED_SOURCE(source);
    AT_SCOPE_END(lexer_close) Lexer lexer = {0};
    JsonBuilder out = {pool, json, 0, 1};
    *json = NULL;
    TRY(append(&out, "", 0, error) && source_open_memory(&source, name, text, strlen(text), error) &&
        source_next(&source, error) && lexer_open(&lexer, &source, error));
    for (bool follows_value = false; lexer.kind != TOKEN_END;) {
        const bool begins_value = lexer_has_scalar(&lexer) || lexer_closer(&lexer);
        const char mark = (char)(lexer.kind == '(' ? '[' : lexer.kind == ')' ? ']' : lexer.kind);
        TRY(!(follows_value && begins_value) || append(&out, ",", 1, error));
        for (; out.line < source.line_number; out.line++)
            TRY(append(&out, "\n", 1, error));
        if (mark != ',' || !follows_value) {
            TRY(lexer_has_scalar(&lexer) ? append_scalar(&out, &lexer, error)
                                         : append(&out, &mark, 1, error));
            follows_value = lexer_has_scalar(&lexer) || mark == ']' || mark == '}';
        }
        TRY(lexer_next(&lexer, error));
    }
    return true;
}

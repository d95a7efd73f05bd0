/* Reads a table that is written as JSON, or as Python prints a dict or a list. The terms may be the keys of
 * an object, or the table may be a list of rows, a list of objects, or an object of columns. */
#include "io/tables/dialects/dialects.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

#include "io/tables/dialects/json_rows.h"
#include "io/text/builder.h"
#include "io/text/literal.h"
#include "io/text/number.h"

enum { LONGEST_CELL = 1 << 16 };

/* A '[' alone does not imply JSON: OpenFermion's [X0 Y1] is a term, and so is [(X0 + Z0) Z1]. */
bool json_table_begins(const char *line)
{
    const char *start = literal_skip_call(line), *inner = start + (*start != '\0');
    inner += strspn(inner, " \t");
    return *start == '{' ||
           (*start == '[' && (!*inner || strchr("[{\"'", *inner) ||
                              (*inner == '(' && strpbrk(inner, "\"'")) || text_starts_with(inner, "np.")));
}

/* Reads the rest of the source into one string. Lines that were already read become empty lines, so that
 * line numbers stay right. */
static bool read_text(Source *source, Pool *pool, TextBuilder *text, Error *error)
{
    text_append(text, pool, "");
    TRY(pool_check(pool, error));
    for (size_t line = 1; source->line; line++) {
        const char *content = line < source->line_number ? "" : source->line;
        if (text->length + strlen(content) > LONGEST_LINE)
            return REFUSE(error, "%s: a table as JSON is longer than the limit of %d MiB", source->name,
                          LONGEST_LINE >> 20);
        const char *comment = content + strspn(content, " \t");
        if (*comment == '#')
            TRY(source_collect_comment(source, comment, false, error));
        else if (*comment)
            source->statements.content_line = line;
        text_append(text, pool, content);
        text_append(text, pool, "\n");
        TRY(pool_check(pool, error) && (line < source->line_number || source_next(source, error)));
    }
    return true;
}

/* Appends the lexer's token as a JSON value. What JSON cannot express, such as a complex number, becomes a
 * string. */
static void append_scalar(TextBuilder *json, Pool *pool, const Lexer *lexer)
{
    const char *text = lexer->text;
    const bool is_key = lexer->at[strspn(lexer->at, " ")] == ':';
    double number;
    if (lexer->kind == TOKEN_BARE && !is_key && number_parse_real(text, &number) && isfinite(number)) {
        text_append(json, pool, format_number(number).text);
    } else if (lexer->kind == TOKEN_BARE && text_among(text, "None|null")) {
        text_append(json, pool, "null");
    } else {
        text_append(json, pool, "\"");
        for (const char *at = text; *at; at++)
            text_append(json, pool,
                        *at == '"' && (at == text || at[-1] != '\\') ? "\\\"" : (char[]){*at, '\0'});
        text_append(json, pool, "\"");
    }
}

/* Translates the dicts, lists and arrays that Python prints into JSON. Every token keeps its line number.
 * Commas are written anew between values, because Python allows a trailing comma and NumPy prints none. */
static bool python_to_json(const char *name, const char *text, Pool *pool, TextBuilder *json, Error *error)
{
    SCOPED_SOURCE(source);
    Lexer lexer;
    size_t line = 1;
    text_append(json, pool, "");
    TRY(source_open_memory(&source, name, text, strlen(text), error) && source_next(&source, error) &&
        lexer_open(&lexer, &source, error));
    for (bool follows_value = false; lexer.kind != TOKEN_END;) {
        const bool is_scalar = lexer_has_scalar(&lexer);
        const char mark = (char)(lexer.kind == '(' ? '[' : lexer.kind == ')' ? ']' : lexer.kind);
        if (follows_value && (is_scalar || lexer_closer(&lexer)))
            text_append(json, pool, ",");
        for (; line < source.line_number; line++)
            text_append(json, pool, "\n");
        if (is_scalar)
            append_scalar(json, pool, &lexer);
        else if (mark != ',' || !follows_value)
            text_append(json, pool, (char[]){mark, '\0'});
        follows_value = is_scalar || mark == ']' || mark == '}' || (mark == ',' && follows_value);
        TRY(lexer_next(&lexer, error));
    }
    return pool_check(pool, error);
}

/* Parses the text as JSON. If that fails, tries it as a Python literal, and then as JSON Lines. */
static bool parse_json(const char *name, const char *text, Pool *pool, json_t **root, Error *error)
{
    const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL;
    json_error_t cause;
    TextBuilder translated = {0};
    if ((*root = json_loads(text, flags, &cause)))
        return true;
    TRY(python_to_json(name, text, pool, &translated, error));
    *root = json_loads(translated.text, flags, &cause);
    /* The text may be JSON Lines, with one value after another. Parse those as a list. */
    const char *list = !*root && json_error_code(&cause) == json_error_end_of_input_expected
                           ? pool_format(pool, "[%s]", translated.text)
                           : NULL;
    TRY(pool_check(pool, error));
    return *root || (list && (*root = json_loads(list, flags, &cause))) ||
           REFUSE(error, "%s:%d: the JSON cannot be read: %s", name, cause.line, cause.text);
}

/* Appends a JSON value to the last row as a cell. A list of numbers, such as a term's sites, is written as
 * [0, 1]. */
static bool add_json_cell(RawTable *raw, const json_t *value, Error *error)
{
    SCOPED_POOL(scratch);
    TextBuilder cell = {0};
    text_append(&cell, &scratch,
                json_is_string(value)    ? json_string_value(value)
                : json_is_number(value)  ? format_number(json_number_value(value)).text
                : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                : json_is_object(value)  ? "{...}"
                : json_is_array(value)   ? "["
                                         : "");
    for (size_t i = 0; i < json_array_size(value) && cell.length < LONGEST_CELL; i++) {
        const json_t *item = json_array_get(value, i);
        text_append(&cell, &scratch, i ? ", " : "");
        text_append(&cell, &scratch,
                    json_is_number(item) ? format_number(json_number_value(item)).text : "?");
    }
    text_append(&cell, &scratch, json_is_array(value) ? "]" : "");
    TRY(pool_check(&scratch, error));
    line_normalise(cell.text);
    return raw_table_add_cell(raw, cell.text, error);
}

/* Tracks line numbers for error messages. The JSON library, Jansson, does not report the position of a value,
 * so a row's line is found by searching the text for the next occurrence of one of the row's strings. */
typedef struct {
    const char *at;
    size_t line;
    int failed_searches;
} LineCursor;

/* Advances the cursor to the next place in the text where one of the row's strings stands in quotes. */
static void move_to_row(LineCursor *cursor, const json_t *row)
{
    for (size_t i = 0; i < json_array_size(row) && cursor->failed_searches < 10; i++) {
        const char *text = json_string_value(json_array_get(row, i)), *found = text ? cursor->at : NULL;
        while (found && (found = strstr(found + 1, text)) && *found &&
               !(strchr("\"'", found[-1]) && found[strlen(text)] == found[-1]))
            continue;
        found = found && *found ? found : NULL; /* strstr finds an empty string at the end of the text too */
        cursor->failed_searches += text && !found;
        for (; found && cursor->at < found; cursor->at++)
            cursor->line += *cursor->at == '\n';
        if (found)
            return;
    }
}

static bool add_json_rows(RawTable *raw, const json_t *rows, bool has_header, const char *text, Error *error)
{
    LineCursor cursor = {text + strspn(text, "\n"), 1 + strspn(text, "\n"), 0};
    for (size_t r = 0; r < json_array_size(rows); r++) {
        const json_t *row = json_array_get(rows, r);
        if (r > 0 || !has_header)
            move_to_row(&cursor, row);
        TRY(raw_table_begin_row(raw, cursor.line, error));
        for (size_t c = 0; c < json_array_size(row); c++)
            TRY(add_json_cell(raw, json_array_get(row, c), error));
    }
    return true;
}

bool json_table_read(RawTable *raw, TableKind kind, Error *error)
{
    SCOPED_POOL(scratch);
    json_auto_t *root = NULL, *rows = NULL;
    TextBuilder content = {0};
    bool has_header;
    return read_text(raw->source, &scratch, &content, error) &&
           parse_json(raw->name, content.text, &scratch, &root, error) &&
           (json_rows_of(root, kind, &rows, &has_header, error) || WITHIN(error, "%s: ", raw->name)) &&
           add_json_rows(raw, rows, has_header, content.text, error);
}

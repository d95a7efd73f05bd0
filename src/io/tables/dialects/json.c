/* Reads a table that is written as JSON, or as Python prints a dict or a list. The terms may be the keys of
 * an object, or the table may be a list of rows, a list of objects, or an object of columns. */
#include "io/tables/dialects/dialects.h"

#include <jansson.h>
#include <string.h>

#include "io/tables/dialects/json_rows.h"
#include "io/tables/dialects/python.h"
#include "io/text/literal.h"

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
static bool read_text(Source *source, Pool *pool, char **text, Error *error)
{
    size_t length = 0;
    for (size_t line = 1; source->line; line++) {
        const char *content = line < source->line_number ? "" : source->line;
        if (length + strlen(content) > LONGEST_LINE)
            return REFUSE(error, "%s: a table as JSON is longer than the limit of %d MiB", source->name,
                          LONGEST_LINE >> 20);
        const char *comment = content + strspn(content, " \t");
        if (*comment == '#')
            TRY(source_collect_comment(source, comment, error));
        else if (*comment)
            source->statements.content_line = line;
        TRY(RESERVE(pool, *text, length + strlen(content) + 2, error));
        length = (size_t)(stpcpy(stpcpy(*text + length, content), "\n") - *text);
        TRY(line < source->line_number || source_next(source, error));
    }
    return true;
}

static bool parse_json(const char *name, const char *text, Pool *pool, json_t **root, Error *error)
{
    const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL;
    json_error_t cause;
    char *translated;
    if ((*root = json_loads(text, flags, &cause)))
        return true;
    TRY(python_to_json(name, text, pool, &translated, error));
    *root = json_loads(translated, flags, &cause);
    /* The text may be JSON Lines, with one value after another. Parse those as a list. */
    const char *list = !*root && json_error_code(&cause) == json_error_end_of_input_expected
                           ? pool_format(pool, "[%s]", translated)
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
    char *text = pool_format(&scratch, "%s",
                             json_is_string(value)    ? json_string_value(value)
                             : json_is_number(value)  ? format_number(json_number_value(value)).text
                             : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                             : json_is_object(value)  ? "{...}"
                             : json_is_array(value)   ? "["
                                                      : "");
    for (size_t i = 0; text && i < json_array_size(value) && strlen(text) < LONGEST_CELL; i++) {
        const json_t *item = json_array_get(value, i);
        char *longer = pool_format(&scratch, "%s%s%s", text, i ? ", " : "",
                                   json_is_number(item) ? format_number(json_number_value(item)).text : "?");
        pool_drop(&scratch, text);
        text = longer;
    }
    text = text && json_is_array(value) ? pool_format(&scratch, "%s]", text) : text;
    TRY(pool_check(&scratch, error));
    line_normalise(text);
    return raw_table_add_cell(raw, text, error);
}

/* Tracks line numbers for error messages. Jansson does not report the position of a value, so a row's line
 * is found by searching the text for the next occurrence of one of the row's strings. */
typedef struct {
    const char *at;
    size_t line;
    int failed_searches;
} LineCursor;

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

bool json_table_read(RawTable *raw, Source *source, TableKind kind, Error *error)
{
    SCOPED_POOL(scratch);
    json_auto_t *root = NULL, *rows = NULL;
    char *text = NULL;
    bool has_header;
    return read_text(source, &scratch, &text, error) &&
           parse_json(source->name, text ? text : "", &scratch, &root, error) &&
           (json_rows_of(root, kind, &rows, &has_header, error) || WITHIN(error, "%s: ", source->name)) &&
           add_json_rows(raw, rows, has_header, text ? text : "", error);
}

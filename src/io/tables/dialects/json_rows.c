#include "io/tables/dialects/json_rows.h"

#include "io/tables/sheet.h"
#include "io/terms/term.h"
#include "io/text/number.h"

enum { MOST_COLUMNS = 64, LONGEST_ROW = 1024 };

/* A table whose cells may come in any order. A failure is remembered, and reported at the end. */
typedef struct {
    json_t *rows;   /* the first is the header */
    json_t *places; /* from a row's key to the row */
    bool is_too_large;
} Cells;

static size_t column_named(Cells *cells, const char *name)
{
    json_t *header = json_array_get(cells->rows, 0);
    size_t column = 0;
    while (column < json_array_size(header) &&
           !text_equal(json_string_value(json_array_get(header, column)), name))
        column++;
    if (column == json_array_size(header))
        cells->is_too_large |=
            column == MOST_COLUMNS || json_array_append_new(header, json_string(name)) != 0;
    return column;
}

static void set_cell(Cells *cells, json_t *row, const char *name, json_t *value)
{
    const size_t column = column_named(cells, name);
    while (!cells->is_too_large && json_array_size(row) <= column)
        cells->is_too_large = json_array_append(row, json_null()) != 0;
    cells->is_too_large = cells->is_too_large || json_array_set(row, column, value) != 0;
}

/* A key that is no row number is the row's term. */
static json_t *row_keyed(Cells *cells, const char *key)
{
    json_t *row = json_object_get(cells->places, key);
    if (row || cells->is_too_large)
        return row;
    cells->is_too_large = json_array_size(cells->rows) > (size_t)2 * MOST_TERMS ||
                          json_array_append_new(cells->rows, row = json_array()) != 0 ||
                          json_object_set(cells->places, key, row) != 0;
    json_auto_t *term = number_is_index(key) || cells->is_too_large ? NULL : json_string(key);
    if (term)
        set_cell(cells, row, "term", term);
    return cells->is_too_large ? NULL : row;
}

static json_t *row_numbered(Cells *cells, size_t index)
{
    return row_keyed(cells, phrase_number((double)index).text);
}

static bool is_container(const json_t *value)
{
    return json_is_object(value) || json_is_array(value);
}

static const char *number_column(TableKind kind)
{
    return kind == TABLE_HAMILTONIAN ? "coefficient" : "value";
}

/* A number, [number, error], or an object of named cells. */
static void add_keyed_row(Cells *cells, const char *key, json_t *value, TableKind kind)
{
    const char *name;
    json_t *row = row_keyed(cells, key), *cell;
    const bool is_pair = json_array_size(value) == 1 || json_array_size(value) == 2;
    json_object_foreach (value, name, cell)
        set_cell(cells, row, name, cell);
    if (!json_is_object(value))
        set_cell(cells, row, number_column(kind), is_pair ? json_array_get(value, 0) : value);
    if (json_array_size(value) == 2)
        set_cell(cells, row, kind == TABLE_HAMILTONIAN ? "imaginary" : "error", json_array_get(value, 1));
}

static void add_column(Cells *cells, const char *name, json_t *column)
{
    const char *key;
    json_t *cell;
    for (size_t i = 0; i < json_array_size(column); i++)
        set_cell(cells, row_numbered(cells, i), name, json_array_get(column, i));
    json_object_foreach (column, key, cell)
        set_cell(cells, row_keyed(cells, key), name, cell);
}

static bool has_term_keys(json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value)
        if (term_is_plausible(key) && !condition_named(key))
            return true;
    return false;
}

/* A data frame's {"columns": [...], "index": [...], "data": [[...], ...]}. */
static bool add_split_frame(Cells *cells, json_t *frame)
{
    json_t *names = json_object_get(frame, "columns"), *index = json_object_get(frame, "index"),
           *data = json_object_get(frame, "data");
    TRY(json_is_array(names) && json_is_array(data) && json_object_size(frame) == (index ? 3 : 2));
    for (size_t r = 0; r < json_array_size(data); r++) {
        const char *key = json_string_value(json_array_get(index, r));
        json_t *row = key ? row_keyed(cells, key) : row_numbered(cells, r), *values = json_array_get(data, r);
        for (size_t c = 0; c < json_array_size(values); c++) {
            const char *name = json_string_value(json_array_get(names, c));
            set_cell(cells, row, name ? name : phrase_number((double)c).text, json_array_get(values, c));
        }
    }
    return true;
}

/* A list of rows that are lists gets the names that its places have. */
static void add_list(Cells *cells, json_t *list, TableKind kind)
{
    for (size_t r = 0; r < json_array_size(list); r++) {
        json_t *item = json_array_get(list, r), *row = row_numbered(cells, r);
        if (json_is_object(item)) {
            add_keyed_row(cells, phrase_number((double)r).text, item, kind);
            continue;
        }
        const size_t shift = json_is_array(json_array_get(item, 1));
        set_cell(cells, row, "term", json_is_array(item) ? json_array_get(item, 0) : item);
        for (size_t c = 1; c < json_array_size(item); c++)
            set_cell(cells, row,
                     c == shift       ? "sites"
                     : c == shift + 1 ? number_column(kind)
                     : c == shift + 2 ? "error"
                                      : "more",
                     json_array_get(item, c));
    }
}

static bool holds_whole_rows(json_t *value)
{
    json_t *first = json_array_get(value, 0);
    return json_is_object(first) || json_is_string(json_array_get(first, 0));
}

/* A list, or an object keyed by terms or by row numbers. */
static bool has_cells(json_t *value)
{
    const char *first = json_object_iter_key(json_object_iter(value));
    return json_is_array(value) || has_term_keys(value) || (first && number_is_index(first));
}

/* What stands beside the rows, such as "beta": 2, is a column that all of them have. */
static void add_object(Cells *cells, json_t *object, TableKind kind)
{
    const char *key;
    json_t *value;
    size_t containers = 0;
    const bool is_by_term = has_term_keys(object);
    json_object_foreach (object, key, value)
        containers += has_cells(value);
    json_auto_t *shared = json_object();
    json_object_foreach (object, key, value) {
        const bool is_column = has_cells(value);
        if (is_by_term ? !condition_named(key) : number_is_index(key) && !is_column)
            add_keyed_row(cells, key, value, kind);
        else if (is_by_term || !is_column)
            cells->is_too_large |= json_object_set(shared, key, value) != 0;
        else if (holds_whole_rows(value))
            add_list(cells, value, kind);
        else if (containers == 1 && has_term_keys(value) &&
                 text_among(key, "terms|data|observables|hamiltonian|results"))
            add_object(cells, value, kind);
        else
            add_column(cells, key, value);
    }
    for (size_t r = 1; r < json_array_size(cells->rows); r++)
        json_object_foreach (shared, key, value)
            set_cell(cells, json_array_get(cells->rows, r), key, value);
}

static bool is_term(const json_t *value)
{
    return json_is_string(value) && term_is_plausible(json_string_value(value));
}

/* The arguments of SparsePauliOp: a list of labels, and one of as many numbers. */
static bool is_labels_and_numbers(const json_t *list)
{
    const json_t *labels = json_array_get(list, 0), *numbers = json_array_get(list, 1),
                 *number = json_array_get(numbers, 0);
    return json_array_size(list) == 2 && json_is_string(json_array_get(labels, 0)) &&
           is_term(json_array_get(labels, json_array_size(labels) - 1)) &&
           (json_is_number(number) ||
            (json_is_string(number) && number_is_plausible(json_string_value(number))));
}

static bool holds_only_lists(const json_t *list)
{
    for (size_t r = 0; r < json_array_size(list); r++)
        TRY(json_is_array(json_array_get(list, r)) &&
            json_array_size(json_array_get(list, r)) <= LONGEST_ROW);
    return json_is_array(list);
}

/* A call's brackets, as in PauliList([...]), make a list of one container. A single row is no such. */
static json_t *unwrapped(json_t *root)
{
    json_t *inner = json_array_size(root) == 1 ? json_array_get(root, 0) : NULL,
           *last = json_array_get(inner, json_array_size(inner) - 1);
    const bool is_wrapped = has_term_keys(inner) || is_container(json_array_get(inner, 0)) ||
                            (is_term(last) && is_term(json_array_get(inner, 0)));
    return is_wrapped ? unwrapped(inner) : root;
}

bool json_rows_of(json_t *root, TableKind kind, json_t **rows, bool *has_header, Error *error)
{
    root = unwrapped(root);
    const bool has_two_lists = is_labels_and_numbers(root);
    *has_header = has_two_lists || !holds_only_lists(root);
    if (!*has_header) {
        *rows = json_incref(root);
        return true;
    }
    json_auto_t *places = json_object();
    Cells cells = { *rows = json_pack("[[]]"), places, false};
    if (has_two_lists) {
        add_column(&cells, "term", json_array_get(root, 0));
        add_column(&cells, number_column(kind), json_array_get(root, 1));
    } else if (json_is_array(root)) {
        add_list(&cells, root, kind);
    } else if (!add_split_frame(&cells, root)) {
        add_object(&cells, root, kind);
    }
    return !cells.is_too_large ||
           REFUSE(error,
                  "the JSON has an empty row, or more than %d terms or %d columns, which are the limits",
                  MOST_TERMS, MOST_COLUMNS);
}

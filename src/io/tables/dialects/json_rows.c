#include "io/tables/dialects/json_rows.h"

#include "io/tables/raw_table.h"
#include "io/terms/term.h"
#include "io/text/number.h"

enum { MOST_COLUMNS = 64, LONGEST_ROW = 1024 };

/* A table under construction, whose cells may be set in any order. A failure sets `is_too_large`, which is
 * reported at the end. */
typedef struct {
    json_t *rows;        /* a list of lists, of which the first is the header row */
    json_t *rows_by_key; /* a JSON object that maps each row's key to the row */
    bool is_too_large;
} JsonTable;

/* The index of the column with this name, which is added if it is new. */
static size_t column_named(JsonTable *table, const char *name)
{
    json_t *header = json_array_get(table->rows, 0);
    size_t column = 0;
    while (column < json_array_size(header) &&
           !text_equal(json_string_value(json_array_get(header, column)), name))
        column++;
    if (column == json_array_size(header))
        table->is_too_large |=
            column == MOST_COLUMNS || json_array_append_new(header, json_string(name)) != 0;
    return column;
}

static void set_cell(JsonTable *table, json_t *row, const char *name, json_t *value)
{
    const size_t column = column_named(table, name);
    while (!table->is_too_large && json_array_size(row) <= column)
        table->is_too_large = json_array_append(row, json_null()) != 0;
    table->is_too_large = table->is_too_large || json_array_set(row, column, value) != 0;
}

/* Finds or adds the row with this key. A key that is not a row number becomes the row's term. */
static json_t *row_for_key(JsonTable *table, const char *key)
{
    json_t *row = json_object_get(table->rows_by_key, key);
    if (row || table->is_too_large)
        return row;
    table->is_too_large = json_array_size(table->rows) > (size_t)2 * MOST_TERMS ||
                          json_array_append_new(table->rows, row = json_array()) != 0 ||
                          json_object_set(table->rows_by_key, key, row) != 0;
    json_auto_t *term = number_is_index(key) || table->is_too_large ? NULL : json_string(key);
    if (term)
        set_cell(table, row, "term", term);
    return table->is_too_large ? NULL : row;
}

static json_t *row_for_index(JsonTable *table, size_t index)
{
    return row_for_key(table, format_number((double)index).text);
}

static bool is_container(const json_t *value)
{
    return json_is_object(value) || json_is_array(value);
}

/* The name of the column that holds each term's number in this kind of table. */
static const char *number_column(TableKind kind)
{
    return kind == TABLE_HAMILTONIAN ? "coefficient" : "value";
}

/* Adds a row whose value is a number, a pair [number, error], or an object of named cells. In a
 * Hamiltonian the pair is [real, imaginary]. */
static void add_keyed_row(JsonTable *table, const char *key, json_t *value, TableKind kind)
{
    const char *name;
    json_t *row = row_for_key(table, key), *cell;
    const bool is_pair = json_array_size(value) == 1 || json_array_size(value) == 2;
    json_object_foreach (value, name, cell)
        set_cell(table, row, name, cell);
    if (!json_is_object(value))
        set_cell(table, row, number_column(kind), is_pair ? json_array_get(value, 0) : value);
    if (json_array_size(value) == 2)
        set_cell(table, row, kind == TABLE_HAMILTONIAN ? "imaginary" : "error", json_array_get(value, 1));
}

static void add_column(JsonTable *table, const char *name, json_t *column)
{
    const char *key;
    json_t *cell;
    for (size_t i = 0; i < json_array_size(column); i++)
        set_cell(table, row_for_index(table, i), name, json_array_get(column, i));
    json_object_foreach (column, key, cell)
        set_cell(table, row_for_key(table, key), name, cell);
}

/* Whether some key of the JSON object is a term, such as "Z0". */
static bool has_term_keys(json_t *object)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value)
        if (term_is_plausible(key) && !condition_named(key))
            return true;
    return false;
}

/* Reads pandas' "split" format, {"columns": [...], "index": [...], "data": [[...], ...]}. Returns false if
 * the object has another format. */
static bool add_split_frame(JsonTable *table, json_t *frame)
{
    json_t *names = json_object_get(frame, "columns"), *index = json_object_get(frame, "index"),
           *data = json_object_get(frame, "data");
    TRY(json_is_array(names) && json_is_array(data) && json_object_size(frame) == (index ? 3 : 2));
    for (size_t r = 0; r < json_array_size(data); r++) {
        const char *key = json_string_value(json_array_get(index, r));
        json_t *row = key ? row_for_key(table, key) : row_for_index(table, r),
               *values = json_array_get(data, r);
        for (size_t c = 0; c < json_array_size(values); c++) {
            const char *name = json_string_value(json_array_get(names, c));
            set_cell(table, row, name ? name : format_number((double)c).text, json_array_get(values, c));
        }
    }
    return true;
}

/* Adds a list of rows. In a row that is itself a list, the position names the column: term, sites if
 * given, number, error. */
static void add_list(JsonTable *table, json_t *list, TableKind kind)
{
    for (size_t r = 0; r < json_array_size(list); r++) {
        json_t *item = json_array_get(list, r), *row = row_for_index(table, r);
        if (json_is_object(item)) {
            add_keyed_row(table, format_number((double)r).text, item, kind);
            continue;
        }
        const size_t shift = json_is_array(json_array_get(item, 1));
        set_cell(table, row, "term", json_is_array(item) ? json_array_get(item, 0) : item);
        for (size_t c = 1; c < json_array_size(item); c++)
            set_cell(table, row,
                     c == shift       ? "sites"
                     : c == shift + 1 ? number_column(kind)
                     : c == shift + 2 ? "error"
                                      : "more",
                     json_array_get(item, c));
    }
}

/* Whether the value is a list of rows rather than one column: its first item is an object, or a list that
 * begins with a string. */
static bool holds_whole_rows(json_t *value)
{
    json_t *first = json_array_get(value, 0);
    return json_is_object(first) || json_is_string(json_array_get(first, 0));
}

/* Whether the value can be a column: a list, or an object whose keys are terms or row numbers. */
static bool can_be_column(json_t *value)
{
    const char *first = json_object_iter_key(json_object_iter(value));
    return json_is_array(value) || has_term_keys(value) || (first && number_is_index(first));
}

/* Adds an object whose members are rows or columns. Any other member, such as "beta": 2, becomes a column
 * with that value in every row. */
static void add_object(JsonTable *table, json_t *object, TableKind kind)
{
    const char *key;
    json_t *value;
    size_t containers = 0;
    const bool is_by_term = has_term_keys(object);
    json_object_foreach (object, key, value)
        containers += can_be_column(value);
    json_auto_t *shared = json_object();
    json_object_foreach (object, key, value) {
        const bool is_column = can_be_column(value);
        if (is_by_term ? !condition_named(key) : number_is_index(key) && !is_column)
            add_keyed_row(table, key, value, kind);
        else if (is_by_term || !is_column)
            table->is_too_large |= json_object_set(shared, key, value) != 0;
        else if (holds_whole_rows(value))
            add_list(table, value, kind);
        else if (containers == 1 && has_term_keys(value) &&
                 text_among(key, "terms|data|observables|hamiltonian|results"))
            add_object(table, value, kind);
        else
            add_column(table, key, value);
    }
    for (size_t r = 1; r < json_array_size(table->rows); r++)
        json_object_foreach (shared, key, value)
            set_cell(table, json_array_get(table->rows, r), key, value);
}

static bool is_term(const json_t *value)
{
    return json_is_string(value) && term_is_plausible(json_string_value(value));
}

/* Whether the list is the two arguments of Qiskit's SparsePauliOp: a list of labels and a list of numbers. */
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

/* Removes the outer list that the parentheses of a call, as in PauliList([...]), turn into. A table that
 * has a single row is left as it is. */
static json_t *strip_call_brackets(json_t *root)
{
    json_t *inner = json_array_size(root) == 1 ? json_array_get(root, 0) : NULL,
           *last = json_array_get(inner, json_array_size(inner) - 1);
    const bool is_wrapped = has_term_keys(inner) || is_container(json_array_get(inner, 0)) ||
                            (is_term(last) && is_term(json_array_get(inner, 0)));
    return is_wrapped ? strip_call_brackets(inner) : root;
}

bool json_rows_of(json_t *root, TableKind kind, json_t **rows, bool *has_header, Error *error)
{
    root = strip_call_brackets(root);
    const bool has_two_lists = is_labels_and_numbers(root);
    *has_header = has_two_lists || !holds_only_lists(root);
    if (!*has_header) {
        *rows = json_incref(root);
        return true;
    }
    json_auto_t *rows_by_key = json_object();
    JsonTable table = { *rows = json_pack("[[]]"), rows_by_key, false};
    if (has_two_lists) {
        add_column(&table, "term", json_array_get(root, 0));
        add_column(&table, number_column(kind), json_array_get(root, 1));
    } else if (json_is_array(root)) {
        add_list(&table, root, kind);
    } else if (!add_split_frame(&table, root)) {
        add_object(&table, root, kind);
    }
    return !table.is_too_large ||
           REFUSE(error,
                  "the JSON has an empty row, or more than %d terms or %d columns, which are the limits",
                  MOST_TERMS, MOST_COLUMNS);
}

/* Splits a line of delimited text, such as CSV, into cells. Quotes are removed and blanks are trimmed. */
#ifndef QIS_IO_TEXT_FIELDS_H
#define QIS_IO_TEXT_FIELDS_H

#include <stdint.h>

#include "base/pool.h"

/* The position of a column that a table does not have. */
#define NO_COLUMN SIZE_MAX

/* The cells of one line of a table. "Field" means a cell here, as it does for CSV, and not a magnetic
 * field. */
typedef struct {
    Pool pool;
    size_t count, room; /* the number of cells, and the capacity of `cells` */
    char **cells;       /* valid until the next call of fields_split */
    char *text;         /* the buffer that `cells` point into */
} Fields;

/* Splits `line` into cells at `separator`, where ' ' stands for any run of spaces and tabs. */
bool fields_split(Fields *fields, const char *line, char separator, Error *error);
void fields_free(Fields *fields);
#define SCOPED_FIELDS(name) AT_SCOPE_END(fields_free) Fields name = {0}

/* The cell at `index`, or "" past the last cell. */
static inline const char *fields_at(const Fields *fields, size_t index)
{
    return index < fields->count ? fields->cells[index] : "";
}

/* The number of cells, not counting empty cells at the end. */
size_t fields_used(const Fields *fields);

/* Joins the cells first .. end - 1 into one cell, with spaces between them. */
void fields_join(Fields *fields, size_t first, size_t end);

/* Guesses a line's separator: tab, semicolon or comma, in that order of preference, if it occurs outside
 * quotes; otherwise ' '. */
char fields_separator(const char *line);

#endif

/* The lines of a table that have content, before anything is known about its columns. */
#ifndef QIS_IO_TABLES_SHEET_H
#define QIS_IO_TABLES_SHEET_H

#include "io/text/source.h"

enum { MOST_TERMS = 2500000 };

typedef struct {
    char *text;
    size_t number;
    bool is_indented;
} SheetLine;

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    SheetLine *lines;
    char *const *comments; /* the source's */
    size_t comment_count;
    const Statements *statements; /* likewise */
    size_t line_like_spins;       /* of a comment that may be meant as a line "# spins:", or 0 */
    bool is_rewritten;            /* from a dialect, with tabs between its cells */
} Sheet;

/* Reads the comments before the content, and leaves the source at the first line of that. */
bool sheet_open(Sheet *sheet, Source *source, Error *error);

/* Reads on. Joins lines within a quoted cell, and gives each term of a printed QubitOperator a line of its
 * own. */
bool sheet_read(Sheet *sheet, Source *source, Error *error);

bool sheet_add_line(Sheet *sheet, const char *text, size_t number, Error *error);

/* For dialects: begins a line, and adds a cell to the last. */
bool sheet_begin_row(Sheet *sheet, size_t number, Error *error);
bool sheet_add_cell(Sheet *sheet, const char *cell, Error *error);

/* Hands over the lines, which stay valid, so that a dialect can write them anew. */
const SheetLine *sheet_take_lines(Sheet *sheet, size_t *count);

void sheet_free(Sheet *sheet);

#endif

/* A RawTable holds the lines of a table file, without comments and blank lines, before they are split into
 * columns. */
#ifndef QIS_IO_TABLES_RAW_TABLE_H
#define QIS_IO_TABLES_RAW_TABLE_H

#include "io/text/source.h"

enum { MOST_TERMS = 2500000 };

typedef struct {
    char *text;
    size_t number; /* the line number in the file */
    bool is_indented;
} RawLine;

typedef struct {
    Source *source;   /* the input file; its pool owns the lines */
    const char *name; /* the file's name, for messages */
    size_t count;
    RawLine *lines;
    size_t line_like_spins; /* the line of a comment that looks like an attempt at "# spins:", or 0 */
    /* the lines were converted from another format, and have tabs between their cells */
    bool is_rewritten;
} RawTable;

/* Reads the leading comments, and leaves the source at the first line that has data. */
bool raw_table_open(RawTable *raw, Source *source, Error *error);

/* Reads the rest of the source. The lines of a quoted cell that spans several are joined, and each term of
 * a printed OpenFermion QubitOperator gets a line of its own. */
bool raw_table_read(RawTable *raw, Error *error);

/* These two serve to convert another format to rows. raw_table_begin_row starts a row that comes from line
 * `number` of the file, and raw_table_add_cell appends a cell to the last row. */
bool raw_table_begin_row(RawTable *raw, size_t number, Error *error);
bool raw_table_add_cell(RawTable *raw, const char *cell, Error *error);

/* Empties the table and returns its lines, which stay valid, so that the caller can add converted rows in
 * their place. */
const RawLine *raw_table_detach_lines(RawTable *raw, size_t *count);

#endif

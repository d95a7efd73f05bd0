/* The lines of a table that have content, before anything is known about its columns. */
#ifndef QIS_IO_TABLES_SHEET_H
#define QIS_IO_TABLES_SHEET_H

#include "io/text/source.h"

enum { MOST_TERMS = 100000 };

typedef struct {
    char *text;
    size_t number;
} SheetLine;

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    SheetLine *lines;
    const char *last_comment; /* the one just before the content; NumPy's savetxt puts the header there */
    const char *lattice;      /* from a summary line "# lattice: ..." */
    double beta;              /* likewise, or 0 */
} Sheet;

/* Joins lines within a quoted cell, and gives each term of a printed QubitOperator a line of its own. */
bool sheet_read(Sheet *sheet, Source *source, Error *error);
void sheet_free(Sheet *sheet);

#endif

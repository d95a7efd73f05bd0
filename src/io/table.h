/* The one reader of tables of terms. */
#ifndef QIS_IO_TABLE_H
#define QIS_IO_TABLE_H

#include "io/layout.h"
#include "io/term.h"

/* What the tables of one command share. */
typedef struct {
    Lattice lattice;                  /* without a name if there is none */
    const char *const *lattice_paths; /* see lattice_file.h */
    Side site0;
    bool per_bond;
    int given_sites; /* 0 if the terms decide */
    Notes *notes;

    int named_sites; /* by the tables so far */
    bool names_site_zero;
} TableContext;

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    const char **labels;
    size_t *lines;
    double stated_beta; /* by a summary line, or 0 */
    TermList terms;
    double *numbers;       /* the values or coefficients; between bounds, their middle */
    double *errors;        /* or NULL */
    double *lower, *upper; /* or NULL; an open side is infinite */
} Table;

bool table_read(Table *table, const char *path, TableKind kind, TableContext *context, Error *error);
bool table_read_source(Table *table, Source *source, TableKind kind, TableContext *context, Error *error);
void table_free(Table *table);
#define SCOPED_TABLE(name) AT_SCOPE_END(table_free) Table name = {0}

/* Appends a row whose numbers are zero; its cells are those of the columns that the table has. */
bool table_add_term(Table *table, const char *text, size_t line, TermReader *reader, Error *error);

#endif

/* The one reader of tables of terms. */
#ifndef QIS_IO_TABLES_TABLE_H
#define QIS_IO_TABLES_TABLE_H

#include "io/tables/layout.h"
#include "io/terms/term.h"

enum { SITES_USED = -1 };

/* What the tables of one command share. */
typedef struct {
    Lattice lattice;                  /* without a name if there is none */
    const char *const *lattice_paths; /* see lattice_file.h */
    const Shelf *shelf;               /* or NULL */
    Side site0;
    Pool pool;
    SpinList spins;
    const char *spins_origin; /* what has stated them, or NULL */
    bool per_bond;
    int64_t given_sites; /* 0 if the terms decide, or SITES_USED */
    Notes *notes;

    SiteMap sites; /* that the tables so far have named */
} TableContext;

void table_context_free(TableContext *context);

/* For terms in that context. */
TermReader table_term_reader(TableContext *context);

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    const char **labels;
    size_t *lines;
    double stated_beta; /* by a summary line, or 0 */
    bool has_beta;      /* from a column */
    double beta;
    const char *beta_origin;           /* if those come from another file */
    Statement statements[STATED_KEYS]; /* each with its first value, and any line that contradicts it */
    TermList terms;
    double *numbers;       /* the values or coefficients; between bounds, their middle */
    double *errors;        /* or NULL */
    double *lower, *upper; /* or NULL; an open side is infinite */
} Table;

typedef struct {
    double number, error, lower, upper;
} RowNumbers;

bool table_read(Table *table, const char *path, TableKind kind, TableContext *context, Error *error);
bool table_read_source(Table *table, Source *source, TableKind kind, TableContext *context, Error *error);
void table_free(Table *table);
#define SCOPED_TABLE(name) AT_SCOPE_END(table_free) Table name = {0}

/* Appends a row whose numbers are zero; its cells are those of the columns that the table has. */
bool table_add_term(Table *table, const char *text, size_t line, TermReader *reader, Error *error);

/* The same, but with --per-bond a class term gives a row for each of its `members`. */
bool table_add_members(Table *table, const char *text, size_t line, TermReader *reader, bool per_bond,
                       size_t *members, Error *error);

/* Fills the last rows. The members of a class share its coefficient; its measured sum is divided among them.
 */
bool table_fill_members(Table *table, size_t members, TableKind kind, RowNumbers numbers, Error *error);

#endif

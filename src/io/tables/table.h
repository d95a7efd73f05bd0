/* Reads a table of terms: measured values, a Hamiltonian, a model to fit, or a bare list. For example:
 * term,value,error
 * Z0 Z1,0.5,0.01 */
#ifndef QIS_IO_TABLES_TABLE_H
#define QIS_IO_TABLES_TABLE_H

#include "io/tables/context.h"
#include "io/tables/layout.h"

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    const char **labels; /* the text of each term */
    /* Of a model only. `with_sites` is like `labels`, but a bare term such as D is written with the sites
     * that it serves. `names` has the cells of the column "name", and is NULL without one. */
    const char **with_sites, **names;
    size_t *lines;           /* the line number of each term in the file */
    double stated_beta;      /* from a comment "# beta:", or 0 */
    bool has_beta;           /* a column gives beta or the temperature */
    double beta;             /* the inverse temperature, if `has_beta` */
    const char *beta_origin; /* the file that gave beta, if it is another file than this table */
    /* The comments of the form "# key: value", indexed by StatedKey. Each has only its first value, with its
     * line and the first line that contradicts it. */
    Statement statements[STATED_KEYS];
    TermList terms;
    double *numbers;       /* the values or coefficients; for data with two bounds, their midpoint */
    double *errors;        /* the standard errors, or NULL */
    double *lower, *upper; /* the bounds, or NULL; a missing bound is infinite */
} Table;

/* The numbers in one row: the value or coefficient, its standard error, and its bounds. */
typedef struct {
    double number, error, lower, upper;
} RowNumbers;

bool table_read(Table *table, const char *path, TableKind kind, TableContext *context, Error *error);
bool table_read_source(Table *table, Source *source, TableKind kind, TableContext *context, Error *error);
void table_free(Table *table);
#define SCOPED_TABLE(name) AT_SCOPE_END(table_free) Table name = {0}

/* Appends a row with this term and the number zero. If `reader` is NULL, the text is only a label and the
 * row's operator is zero. */
bool table_add_term(Table *table, const char *text, size_t line, TermReader *reader, Error *error);

/* Appends a row with this term. With `per_bond`, a sum over a class of bonds or sites, such as ZZ@nn, gives
 * one row for each member of the class. `members` gets the number of rows added. */
bool table_add_members(Table *table, const char *text, size_t line, TermReader *reader, bool per_bond,
                       size_t *members, Error *error);

/* Sets the numbers of the last `members` rows. Each row gets the class's coefficient. A measured value is
 * the sum over the class, so it is divided by `members`, and its error by sqrt(members). */
bool table_fill_members(Table *table, size_t members, TableKind kind, RowNumbers numbers, Error *error);

#endif

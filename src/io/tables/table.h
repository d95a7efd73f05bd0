/* Reads a table of terms: measured values, a Hamiltonian, a model to fit, or a bare list. For example:
 * term,value,error
 * Z0 Z1,0.5,0.01 */
#ifndef QIS_IO_TABLES_TABLE_H
#define QIS_IO_TABLES_TABLE_H

#include "io/tables/layout.h"
#include "io/terms/term.h"

/* For TableContext.given_sites: the system has only the sites that its terms name. */
enum { SITES_USED = -1 };

/* The settings and the site numbering that all tables of one command share. */
typedef struct {
    Lattice lattice;                   /* its name is NULL if there is no lattice */
    const char *const *lattice_paths;  /* the folders in which lattice_load looks for unit cells */
    const MemoryInputs *memory_inputs; /* a library caller's in-memory inputs, or NULL */
    Side site0;                        /* --site0: the end of a label such as IXZ at which site 0 stands */
    Pool pool;
    SpinList spins;           /* the spin quantum numbers of the sites */
    const char *spins_origin; /* the option or file that gave the spins, or NULL */
    bool per_bond;            /* --per-bond: a term such as ZZ@nn becomes one term for each bond */
    int64_t given_sites;      /* the number of sites; 0 to infer it from the terms; or SITES_USED */
    Notes *notes;             /* receives the warnings */

    SiteMap sites; /* the sites that the tables have named so far */
} TableContext;

void table_context_free(TableContext *context);

/* A term reader that uses the context's lattice, spins and sites. */
TermReader table_term_reader(TableContext *context);

typedef struct {
    Pool pool;
    const char *name;
    size_t count;
    const char **labels;     /* the text of each term */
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

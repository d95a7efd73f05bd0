/* Comments such as "# site0: left" or "# beta = 2", which say how a file is to be read. A source collects
 * them wherever they stand, and each reader obeys or refuses those that concern it. */
#ifndef QIS_IO_COMMENTS_STATEMENTS_H
#define QIS_IO_COMMENTS_STATEMENTS_H

#include "base/text.h"

typedef enum {
    /* These two may change from one block of rows to the next */
    STATED_SITE0,
    STATED_AXIS,
    STATED_BETA,
    STATED_TEMPERATURE,
    STATED_FIELD,
    STATED_UNITS,
    STATED_PER,
    STATED_LATTICE,
    STATED_SPINS,
    STATED_SITES,
    STATED_BASIS,
    STATED_QUBITS,
    STATED_KEYS
} StatedKey;

typedef struct {
    const char *text;
    size_t line;
} StatedValue;

/* All that a file says under one key. A line number is 0 where there is no such line. */
typedef struct {
    const char *label; /* the key's usual name */
    const char *text;  /* the first value, or NULL if there is none */
    size_t line;
    size_t contrary_line; /* the first with another value */
    size_t change_line;   /* the first with another value below a row that has the first */
    size_t unread_line;   /* the first with a value that the key cannot have */
    StatedValue stray;    /* the first new value that is not read, since its key does not begin the line */

    /* Of a key that may change: each new value, the last line with the key, and a line that contradicts the
     * one before with no row between them */
    size_t count;
    StatedValue *values;
    size_t last_line, clash_line;
} Statement;

typedef struct {
    Pool pool;
    Statement of[STATED_KEYS];
    size_t content_line; /* the last that had more than a comment; whoever reads lines keeps it up */
} Statements;

/* The comment comes without its '#'. */
bool statements_read(Statements *statements, const char *comment, bool is_beside_row, size_t line,
                     Error *error);

/* Refuses a statement that another line contradicts. */
bool statement_check(const Statement *statement, const char *file, Error *error);

/* Refuses a statement that changes between rows. */
bool statement_check_rows(const Statement *statement, const char *file, Error *error);

/* Warns of a stray value, or refuses it if the file states another. */
bool statement_check_stray(const Statement *statement, const char *file, Notes *notes, Error *error);

/* For a key that may change: the value in force at a line, or NULL above the first. */
const StatedValue *statement_at(const Statement *statement, size_t line);

/* Refuses changes unless each value has rows of its own below it. */
bool statements_check_blocks(const Statements *statements, StatedKey key, const char *file, Error *error);

/* Gives the beta that the file states, or 0. Refuses a second one. */
bool statements_beta(const Statements *statements, const char *file, Notes *notes, double *beta,
                     Error *error);

/* For a file of one state: refuses a temperature that changes between rows, and warns that it is not used. */
bool statements_check_temperature(const Statements *statements, bool has_beta, const char *file, Notes *notes,
                                  Error *error);

/* Warns if the file states another number of sites than it was found to have. */
void statements_compare_sites(const Statements *statements, size_t sites, const char *file, Notes *notes);

#endif

/* A statement is a comment with a key and a value, such as "# site0: left" or "# beta = 2", that says how
 * a file is to be read. A Source (io/text/source.h) collects the statements wherever they are in the file,
 * and each reader applies or refuses those that concern it. */
#ifndef QIS_IO_COMMENTS_STATEMENTS_H
#define QIS_IO_COMMENTS_STATEMENTS_H

#include "base/text.h"

typedef enum {
    /* Only the first two keys may change their value from one block of rows to the next. */
    STATED_SITE0, /* the end of a bit string, left or right, at which site 0 stands */
    STATED_AXIS,  /* the direction of the magnetic field */
    STATED_BETA,
    STATED_TEMPERATURE,
    STATED_FIELD, /* the strength of the magnetic field */
    STATED_UNITS,
    STATED_PER, /* the number of sites in a formula unit, to which molar quantities refer */
    STATED_LATTICE,
    STATED_SPINS,      /* the spin quantum numbers, such as 1,1/2 */
    STATED_IONS,       /* the ions on the sites, such as Dy3+,Cu2+ */
    STATED_IMPURITY,   /* the spin of a paramagnetic impurity */
    STATED_RESOLUTION, /* the full width of a spectrometer's resolution */
    STATED_SITES,      /* the number of sites */
    STATED_BASIS,      /* the measurement basis */
    STATED_QUBITS,     /* a list of qubits that is not in ascending order */
    STATED_KEYS
} StatedKey;

/* A text from a comment, with the number of its line in the file. */
typedef struct {
    const char *text;
    size_t line;
} StatedValue;

/* Everything that a file states under one key. A line number is 0 if there is no such line. */
typedef struct {
    const char *label;    /* the key's usual name */
    const char *text;     /* the first value, or NULL if there is none */
    size_t line;          /* the line of the first value */
    size_t contrary_line; /* the first line that states a different value */
    /* the first line that states a different value after a data row has used the first value */
    size_t change_line;
    size_t invalid_line; /* the first line with a value that is invalid for this key */
    /* Some keys, such as "units", count only at the start of a line. This is the first value that was ignored
     * for standing elsewhere, unless it only repeats the current value. */
    StatedValue stray;

    /* The remaining members are only for the keys that may change between rows, site0 and axis. */
    size_t count;
    StatedValue *values; /* the `count` successive values, each with the line from which it applies */
    size_t last_line;    /* the last line with this key */
    /* the first line that changes the value although no data row has followed the previous statement */
    size_t conflict_line;
} Statement;

typedef struct {
    Pool pool;
    Statement of[STATED_KEYS]; /* indexed by StatedKey */
    size_t content_line;       /* the last line so far with data; the code that reads the lines updates it */
} Statements;

/* Collects the statements in one comment, which is given without its '#'. `is_beside_row` says that the
 * comment follows data on its line. */
bool statements_read(Statements *statements, const char *comment, bool is_beside_row, size_t line,
                     Error *error);

/* Refuses the file if it states two different values for this key. */
bool statement_check(const Statement *statement, const char *file, Error *error);

/* Refuses the file if the value changes after some data rows, so that different rows would have different
 * values. */
bool statement_check_rows(const Statement *statement, const char *file, Error *error);

/* Checks `statement->stray`, a statement that is not at the start of its line. Refuses it if the file also
 * states another value, and warns that it is ignored if the file states none. */
bool statement_check_stray(const Statement *statement, const char *file, Notes *notes, Error *error);

/* The value that applies at `line`, or NULL above the first statement. Only for the keys that may change
 * between rows, site0 and axis. */
const StatedValue *statement_at(const Statement *statement, size_t line);

/* If the file states several values for `key` (site0 or axis), refuses it unless each value is followed by
 * data rows of its own. */
bool statements_check_blocks(const Statements *statements, StatedKey key, const char *file, Error *error);

/* Gives the inverse temperature that the file states, or 0 if it states none. Refuses two different
 * values. */
bool statements_beta(const Statements *statements, const char *file, Notes *notes, double *beta,
                     Error *error);

/* For a file that describes one thermal state: refuses a temperature comment that changes between rows.
 * Unless `has_beta`, also warns that such a comment does not set the temperature. */
bool statements_check_temperature(const Statements *statements, bool has_beta, const char *file, Notes *notes,
                                  Error *error);

/* Warns if a comment states a number of sites other than `sites`, the number that was read. */
void statements_compare_sites(const Statements *statements, size_t sites, const char *file, Notes *notes);

#endif

/* The layout of a table of terms: its separator, its header row and the position of each column. */
#ifndef QIS_IO_TABLES_COLUMNS_H
#define QIS_IO_TABLES_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>

#include "io/tables/conditions.h"

/* What a table lists for each term: a measured value, a coefficient, or nothing. TABLE_MODEL is a
 * Hamiltonian to be fitted, with bounds on its coefficients and with rows for g factors and corrections (see
 * io/terms/parameter.h). */
typedef enum { TABLE_DATA, TABLE_HAMILTONIAN, TABLE_TERMS, TABLE_MODEL } TableKind;

/* COLUMN_NUMBER is the measured value in a table of data, and the coefficient in a Hamiltonian. */
typedef enum {
    COLUMN_TERM,
    COLUMN_NUMBER,
    COLUMN_ERROR,
    COLUMN_LOWER,
    COLUMN_UPPER,
    COLUMN_FIXED,
    COLUMN_NAME, /* a label of the user's for a row of a model */
    COLUMN_COUNT
} Column;

enum { MOST_SITE_COLUMNS = 6 };

typedef struct {
    TableKind kind;
    char separator;
    const char *header; /* the header row, or NULL if there is none */
    size_t first_row;   /* the index of the first data row among the RawTable's lines */
    bool has_index;     /* each row begins with a row number, which `place` does not count */
    /* The number of columns, and the position of each Column, or NO_COLUMN. */
    size_t width, place[COLUMN_COUNT];
    /* The columns that give the sites of the term's letters, as in "ZZ,0,1": either one column with a
     * list, or one column per letter, in the letters' order. */
    size_t site_column_count, site_columns[MOST_SITE_COLUMNS];
    bool has_ambiguous_sites; /* two columns claim the same letter, so the order of the sites is unknown */
    Conditions conditions;    /* columns that change what a row means, such as a temperature or a prefactor */
} TableLayout;

#endif

/* Where a table's columns stand. */
#ifndef QIS_IO_TABLES_COLUMNS_H
#define QIS_IO_TABLES_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "io/tables/conditions.h"

/* A model is a Hamiltonian with bounds, and with the rows of io/terms/parameter.h. */
typedef enum { TABLE_DATA, TABLE_HAMILTONIAN, TABLE_TERMS, TABLE_MODEL } TableKind;

/* COLUMN_NUMBER holds the values of data and the coefficients of a Hamiltonian. */
typedef enum {
    COLUMN_TERM,
    COLUMN_NUMBER,
    COLUMN_ERROR,
    COLUMN_LOWER,
    COLUMN_UPPER,
    COLUMN_FIXED,
    COLUMN_COUNT
} Column;

#define NO_COLUMN SIZE_MAX

enum { MOST_SITE_COLUMNS = 6 };

typedef struct {
    TableKind kind;
    char separator;
    const char *header; /* or NULL */
    size_t first_row;   /* among the sheet's lines */
    bool has_index;     /* rows begin with a cell that `place` does not count */
    size_t width, place[COLUMN_COUNT];
    /* The sites of the term's letters, in their order: a list in one column, or a column each */
    size_t site_column_count, site_columns[MOST_SITE_COLUMNS];
    bool has_twin_site_columns; /* so that their order is unknown */
    Conditions conditions;
} Layout;

#endif

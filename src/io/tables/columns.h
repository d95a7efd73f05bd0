/* Where a table's columns stand. */
#ifndef QIS_IO_TABLES_COLUMNS_H
#define QIS_IO_TABLES_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { TABLE_DATA, TABLE_HAMILTONIAN, TABLE_TERMS } TableKind;

/* COLUMN_NUMBER holds the values of data and the coefficients of a Hamiltonian. */
typedef enum { COLUMN_TERM, COLUMN_NUMBER, COLUMN_ERROR, COLUMN_LOWER, COLUMN_UPPER, COLUMN_COUNT } Column;

#define NO_COLUMN SIZE_MAX

typedef struct {
    TableKind kind;
    char separator;
    const char *header; /* or NULL */
    size_t first_row;   /* among the sheet's lines */
    bool has_index;     /* rows begin with a cell that `place` does not count */
    size_t width, place[COLUMN_COUNT];
} Layout;

#endif

/* Works out a table's separator, header and columns. It never guesses where two readings make sense. */
#ifndef QIS_IO_LAYOUT_H
#define QIS_IO_LAYOUT_H

#include "base/text.h"
#include "io/fields.h"
#include "io/sheet.h"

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

bool layout_find(Layout *layout, const Sheet *sheet, TableKind kind, Notes *notes, Error *error);

/* Cuts a row so that fields_at(row, place[column]) is that column's cell. */
bool layout_split(const Layout *layout, const char *line, Fields *row, Error *error);

#endif

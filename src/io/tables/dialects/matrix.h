/* A square matrix of <Zi Zj>, bare or with the sites above it, beside it or both. */
#ifndef QIS_IO_TABLES_DIALECTS_MATRIX_H
#define QIS_IO_TABLES_DIALECTS_MATRIX_H

#include "io/tables/columns.h"
#include "io/tables/sheet.h"

/* Gives each pair of sites a row. Leaves any other sheet as it is. */
bool matrix_rewrite(Sheet *sheet, TableKind kind, Notes *notes, Error *error);

#endif

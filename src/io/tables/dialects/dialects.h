/* Tables that are not rows and columns. Each dialect is rewritten as such, so one reader gives them their
 * meaning. */
#ifndef QIS_IO_TABLES_DIALECTS_DIALECTS_H
#define QIS_IO_TABLES_DIALECTS_DIALECTS_H

#include "io/tables/columns.h"
#include "io/tables/sheet.h"

/* Reads a sheet, in whatever dialect. Free it also if this fails. */
bool dialects_read(Sheet *sheet, Source *source, TableKind kind, Notes *notes, Error *error);

#endif

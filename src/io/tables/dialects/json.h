/* A table as JSON, or as Python prints it: terms as keys, a list of rows or of objects, or an object of
 * columns. */
#ifndef QIS_IO_TABLES_DIALECTS_JSON_H
#define QIS_IO_TABLES_DIALECTS_JSON_H

#include "io/tables/columns.h"
#include "io/tables/sheet.h"

bool json_table_begins(const char *line);

/* Starts at the source's current line. */
bool json_table_read(Sheet *sheet, Source *source, TableKind kind, Error *error);

#endif

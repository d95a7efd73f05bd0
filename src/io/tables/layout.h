/* Works out a table's separator, header and columns. It never guesses where two readings make sense. */
#ifndef QIS_IO_TABLES_LAYOUT_H
#define QIS_IO_TABLES_LAYOUT_H

#include "base/text.h"
#include "io/tables/columns.h"
#include "io/tables/sheet.h"
#include "io/text/fields.h"

bool layout_find(Layout *layout, const Sheet *sheet, TableKind kind, Notes *notes, Error *error);

/* Cuts a row so that fields_at(row, place[column]) is that column's cell. */
bool layout_split(const Layout *layout, const char *line, Fields *row, Error *error);

/* Refuses a comment between the rows that is a header with other columns. */
bool layout_check_comments(const Layout *layout, const Source *source, Error *error);

#endif

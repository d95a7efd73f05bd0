/* Detects a table's separator, header row and columns. A table that could sensibly be read in two ways is
 * refused. */
#ifndef QIS_IO_TABLES_LAYOUT_H
#define QIS_IO_TABLES_LAYOUT_H

#include "io/tables/columns.h"
#include "io/tables/raw_table.h"
#include "io/text/fields.h"

bool layout_find(TableLayout *layout, const RawTable *raw, TableKind kind, Error *error);

/* Splits a data row into cells, so that fields_at(row, layout->place[column]) is the cell of that column. */
bool layout_split(const TableLayout *layout, const char *line, Fields *row, Error *error);

/* Refuses a comment between the rows that is a header row with different columns, as in concatenated
 * files. */
bool layout_check_comments(const TableLayout *layout, const Source *source, Error *error);

#endif

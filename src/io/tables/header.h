/* Recognises a table's header row, such as "term,value,error", and finds the columns by their names and
 * synonyms. */
#ifndef QIS_IO_TABLES_HEADER_H
#define QIS_IO_TABLES_HEADER_H

#include "base/text.h"
#include "io/tables/columns.h"
#include "io/text/fields.h"

/* Whether the row looks like a header row. With `strictly`, every non-empty cell must be a known column
 * name. */
bool header_is_plausible(const Fields *row, char separator, bool strictly);

bool header_has_term_and_number(const Fields *row);

/* Sets the layout's column positions, site columns and conditions from the header row. */
bool header_find_columns(TableLayout *layout, const Fields *header, Notes *notes, Error *error);

#endif

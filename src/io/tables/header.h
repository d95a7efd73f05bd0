/* The names of a table's columns. */
#ifndef QIS_IO_TABLES_HEADER_H
#define QIS_IO_TABLES_HEADER_H

#include "base/text.h"
#include "io/tables/columns.h"
#include "io/text/fields.h"

/* Whether a row names columns. If `strictly`, every cell must be a known name. */
bool header_is_plausible(const Fields *row, char separator, bool strictly);

bool header_has_term_and_number(const Fields *row);

bool header_place_columns(Layout *layout, const Fields *header, Notes *notes, Error *error);

#endif

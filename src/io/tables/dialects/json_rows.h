/* The shapes that a table has in JSON, each as a list of rows. */
#ifndef QIS_IO_TABLES_DIALECTS_JSON_ROWS_H
#define QIS_IO_TABLES_DIALECTS_JSON_ROWS_H

#include <jansson.h>

#include "io/tables/columns.h"

/* Gives a new list of lists. Release it also if this fails. */
bool json_rows_of(json_t *root, TableKind kind, json_t **rows, bool *has_header, Error *error);

#endif

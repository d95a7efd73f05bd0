/* Converts the shapes that a table can have in JSON to a list of rows. Examples are {"Z0": 0.5}, [["Z0",
 * 0.5]], [{"term": "Z0", "value": 0.5}] and {"term": ["Z0"], "value": [0.5]}. */
#ifndef QIS_IO_TABLES_DIALECTS_JSON_ROWS_H
#define QIS_IO_TABLES_DIALECTS_JSON_ROWS_H

#include <jansson.h>

#include "io/tables/columns.h"

/* `rows` gets a new JSON list of lists, whose first is a header row if `has_header`. Release `rows` even
 * if this fails. */
bool json_rows_of(json_t *root, TableKind kind, json_t **rows, bool *has_header, Error *error);

#endif

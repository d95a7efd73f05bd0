/* Dialects are formats of a table other than rows and columns. Each is converted to rows and columns in a
 * RawTable, so that one reader interprets them all. */
#ifndef QIS_IO_TABLES_DIALECTS_DIALECTS_H
#define QIS_IO_TABLES_DIALECTS_DIALECTS_H

#include "io/tables/columns.h"
#include "io/tables/raw_table.h"

/* Whether a file whose first line of data is `line` is JSON or a Python literal. */
bool json_table_begins(const char *line);

/* Reads such a file, from the source's current line to its end. */
bool json_table_read(RawTable *raw, TableKind kind, Error *error);

/* Each function converts the table's lines if they are in its dialect, and otherwise does nothing. */
bool observables_rewrite(RawTable *raw, TableKind kind, Error *error); /* lines such as "2 X 0 Y 1" */
bool printed_sum_rewrite(RawTable *raw, Error *error);                 /* a Hamiltonian printed as one sum */
bool matrix_rewrite(RawTable *raw, TableKind kind, Error *error);      /* a square matrix of <Zi Zj> */

#endif

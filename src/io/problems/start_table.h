/* The Hamiltonian of --start, as a coefficient for each term of a problem. */
#ifndef QIS_IO_PROBLEMS_START_TABLE_H
#define QIS_IO_PROBLEMS_START_TABLE_H

#include "base/record.h"
#include "io/tables/table.h"

/* Stores problem/guess, once the problem has its beta. The path "zero" names no file. Terms that only one of
 * the two tables has get a note. */
bool start_table_store(Record *record, const char *path, const Table *data, const TableContext *context,
                       Error *error);

#endif

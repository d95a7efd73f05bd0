/* Reads the Hamiltonian of --start, which is the first guess of a fit. */
#ifndef QIS_TASKS_COMMON_START_TABLE_H
#define QIS_TASKS_COMMON_START_TABLE_H

#include "base/record.h"
#include "io/tables/table.h"

/* Stores problem/guess = -beta * coefficient for each term of the data. The record must already hold
 * problem/beta. The path "zero" means a guess of zeros. Terms that only one of the two tables has get a
 * note. */
bool start_table_store(Record *record, const char *path, const Table *data, const TableContext *context,
                       Error *error);

#endif

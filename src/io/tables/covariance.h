/* Reads and writes the covariance matrix of a table's values, as a square table with the terms above and
 * beside it:
 *     term,Z0,Z1
 *     Z0,1e-4,2e-5
 *     Z1,2e-5,1e-4 */
#ifndef QIS_IO_TABLES_COVARIANCE_H
#define QIS_IO_TABLES_COVARIANCE_H

#include "io/tables/table.h"

/* Fills `covariance` in the order of the data. The file may list the terms in any order, above the
 * columns, before the rows, or both. If it names no terms, it must be in the order of the data. */
bool covariance_read(double *covariance, Source *source, const Table *data, const TableContext *context,
                     Error *error);

/* A failure leaves no partial file; see io/bytes/whole_file.h. */
bool covariance_write(const char *path, const char *const *labels, const double *covariance, size_t count,
                      Error *error);

/* Refuses the path of an existing file, unless `may_overwrite`. The path may be NULL. */
bool covariance_check_path(const char *path, bool may_overwrite, Error *error);

#endif

/* The covariance of a table's values, as a square table with the terms above and beside it. */
#ifndef QIS_IO_PROBLEMS_COVARIANCE_H
#define QIS_IO_PROBLEMS_COVARIANCE_H

#include "io/tables/table.h"

/* Terms above the columns or before the rows may come in any order; either serves for both if the other is
 * missing. A bare matrix is in the order of the data. */
bool covariance_read(double *covariance, Source *source, const Table *data, const TableContext *context,
                     Error *error);

/* A failure leaves no partial file; see io/bytes/whole_file.h. */
bool covariance_write(const char *path, const char *const *labels, const double *covariance, size_t count,
                      Error *error);

/* Refuses to write over a file. The path may be NULL. */
bool covariance_check_path(const char *path, bool may_overwrite, Error *error);

#endif

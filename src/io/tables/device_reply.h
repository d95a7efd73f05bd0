/* Reads the table of measured averages that an external program, given by the option --device, prints. */
#ifndef QIS_IO_TABLES_DEVICE_REPLY_H
#define QIS_IO_TABLES_DEVICE_REPLY_H

#include "model/problem.h"

/* Gives the value and the standard error of each term of the problem. The rows may come in any order, and
 * rows of other terms are ignored. If the table has no errors, they are set to zero. */
bool device_reply_read(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error);

#endif

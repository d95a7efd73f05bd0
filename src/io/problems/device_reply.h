/* The table that a device prints. */
#ifndef QIS_IO_PROBLEMS_DEVICE_REPLY_H
#define QIS_IO_PROBLEMS_DEVICE_REPLY_H

#include "model/problem.h"

/* Rows may come in any order, and others with them. Without errors they are zero. */
bool device_reply_read(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error);

#endif

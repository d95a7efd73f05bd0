/* The problem file of `project`: datasets F, X0 or targets, and Y0. */
#ifndef QIS_IO_HDF5_PROBLEM_FILE_H
#define QIS_IO_HDF5_PROBLEM_FILE_H

#include "base/text.h"
#include "model/problem.h"

/* Checks shapes, finiteness and Hermiticity. The engine checks the spectra. */
bool problem_file_read(Record *record, const char *path, const Divergence *divergence, Notes *notes,
                       Error *error);

#endif

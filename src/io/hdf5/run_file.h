/* The run file: a record on disk. */
#ifndef QIS_IO_HDF5_RUN_FILE_H
#define QIS_IO_HDF5_RUN_FILE_H

#include "io/hdf5/storage.h"

/* A new version comes with a migration in run_file_load, and with a file of the old one in the tests. */
enum { RUN_FORMAT_VERSION = 2 };

bool run_file_save(Storage *storage, Record *record, Error *error);

/* Says whether a file that cannot be used is truncated, damaged, foreign or newer. */
bool run_file_load(Record *record, const char *path, Error *error);

#endif

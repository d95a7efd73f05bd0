/* Saves and loads the run file, an HDF5 file that holds the Record of a run: its problem, checkpoint and
 * results. */
#ifndef QIS_IO_HDF5_RUN_FILE_H
#define QIS_IO_HDF5_RUN_FILE_H

#include "io/hdf5/storage.h"

/* When raising this version, add a migration to run_file_load and a file of the old version to the tests. */
enum { RUN_FORMAT_VERSION = 3 };

bool run_file_save(Storage *storage, Record *record, Error *error);

/* If the file cannot be used, the error says whether it is truncated, damaged, from another program or
 * from a newer qis. */
bool run_file_load(Record *record, const char *path, Error *error);

#endif

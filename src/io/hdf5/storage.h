/* Files that are whole at every instant, and written by one job at a time. */
#ifndef QIS_IO_HDF5_STORAGE_H
#define QIS_IO_HDF5_STORAGE_H

#include "io/hdf5/image.h"

typedef struct {
    Pool pool;
    const char *name; /* as the user gave it */
    const char *path, *temporary, *lock_path, *stop_path, *directory;
    int lock;
    bool has_lock;
    uint64_t known_file; /* a digest of what this job last saw at the path; 0 for nothing */
} Storage;

/* Takes the lock, and so shows that the directory can be written. Close it also if this fails. */
bool storage_open(Storage *storage, const char *path, Error *error);
void storage_close(Storage *storage);

static inline bool storage_exists(const Storage *storage)
{
    return storage->known_file != 0;
}

/* If this fails, the earlier contents stay. */
bool storage_replace(Storage *storage, Image image, Error *error);

/* Reads a whole HDF5 file, and refuses one that is foreign or truncated. `what` is as in "a qis run file". */
bool storage_read(const char *path, const char *what, Pool *pool, Image *image, Error *error);

#endif

/* Safe storage of a run file. The file is replaced atomically, so it is complete at every instant, and a
 * lock keeps other jobs from writing to it. */
#ifndef QIS_IO_HDF5_STORAGE_H
#define QIS_IO_HDF5_STORAGE_H

#include "io/hdf5/image.h"

typedef struct {
    Pool pool;
    const char *name; /* the path as the user gave it, for messages */
    /* `path` has symbolic links resolved. New contents are written to `temporary`, which is then renamed to
     * `path`. Creating a file at `stop_path` asks the job to stop. */
    const char *path, *temporary, *lock_path, *stop_path, *directory;
    int lock; /* the file descriptor of the lock file, if `has_lock` */
    bool has_lock;
    /* A digest of the contents that this job last found or wrote, by which it notices another writer. It is 0
     * if there was no file. */
    uint64_t known_digest;
} Storage;

/* Locks the file, which also proves that its directory is writable. Call storage_close even if this fails. */
bool storage_open(Storage *storage, const char *path, Error *error);
void storage_close(Storage *storage);

static inline bool storage_exists(const Storage *storage)
{
    return storage->known_digest != 0;
}

/* Replaces the file's contents with `image`, the bytes of an HDF5 file. If this fails, the earlier contents
 * are kept. */
bool storage_replace(Storage *storage, FileImage image, Error *error);

/* Reads an HDF5 file into memory, and refuses a file that is not HDF5 or is truncated. `what` names the
 * expected file in the error, as in "a qis run file". */
bool storage_read(const char *path, const char *what, Pool *pool, FileImage *image, Error *error);

#endif

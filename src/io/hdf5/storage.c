#include "io/hdf5/storage.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/host.h"
#include "io/bytes/stream.h"

/* The ranks of a killed job can outlive their launcher by a moment. */
static const double LOCK_PATIENCE = 3;

static uint64_t inode_at(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

/* The kernel drops the lock with its process, so a killed job leaves none. Where a file system has no
 * locks, storage_replace still notices another writer. */
static bool take_lock(Storage *storage, Error *error)
{
    for (const double start = host_seconds();; host_sleep(0.05)) {
        const int lock = open(storage->lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock < 0)
            return REFUSE(error, "%s cannot be written: %s", storage->name, strerror(errno));
        struct stat status;
        const bool is_free = flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
        /* The last holder may have removed the file in between. */
        if (is_free && fstat(lock, &status) == 0 && status.st_ino == inode_at(storage->lock_path)) {
            storage->lock = lock;
            return storage->has_lock = true;
        }
        close(lock);
        if (host_seconds() - start > LOCK_PATIENCE)
            return REFUSE(error,
                          "%s is in use: another running job holds its lock. Wait for that job, or write to "
                          "another file",
                          storage->name);
    }
}

static bool is_packed(const char *path)
{
    char start[2];
    FILE *file = fopen(path, "rbe");
    const bool is_gzip = file && bytes_are_gzip(start, fread(start, 1, sizeof start, file));
    if (file)
        fclose(file);
    return is_gzip;
}

bool storage_open(Storage *storage, const char *path, Error *error)
{
    *storage = (Storage){.name = path};
    Pool *pool = &storage->pool;
    struct stat status;
    if (!*path || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return REFUSE(error, "'%s' cannot be written as a run file: it is not a regular file", path);
    if (is_packed(path))
        return REFUSE(error, "%s cannot be written as a run file: it is gzip. Unpack it first", path);
    char *target = realpath(path, NULL); /* so that a symbolic link stays one */
    path = storage->path = pool_format(pool, "%s", target ? target : path);
    free(target);
    TRY(pool_check(pool, error));
    const char *slash = strrchr(path, '/');
    storage->directory = slash ? pool_format(pool, "%.*s", (int)(slash - path) + 1, path) : ".";
    storage->temporary = pool_format(pool, "%s.tmp", path);
    storage->lock_path = pool_format(pool, "%s.lock", path);
    TRY(pool_check(pool, error) && take_lock(storage, error));
    unlink(storage->temporary);
    storage->known_file = inode_at(path);
    return true;
}

void storage_close(Storage *storage)
{
    if (storage->has_lock) {
        unlink(storage->lock_path);
        close(storage->lock);
    }
    pool_free(&storage->pool);
    *storage = (Storage){0};
}

static bool write_whole(int file, Image image)
{
    for (size_t done = 0; done < image.size;) {
        const ssize_t written = write(file, (const char *)image.bytes + done, image.size - done);
        TRY(written >= 0 || errno == EINTR);
        done += written > 0 ? (size_t)written : 0;
    }
    return fsync(file) == 0 || errno == EINVAL;
}

bool storage_replace(Storage *storage, Image image, Error *error)
{
    const uint64_t present = inode_at(storage->path);
    if (present && present != storage->known_file)
        return FAIL(error, "%s was replaced by another job while this one ran, so this one leaves it alone",
                    storage->name);
    const int file = open(storage->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    const bool is_written = file >= 0 && write_whole(file, image);
    const int cause = errno;
    if (file < 0 || close(file) != 0 || !is_written || rename(storage->temporary, storage->path) != 0) {
        error_set(error, ERROR_FAILURE, "%s could not be written: %s.%s", storage->name,
                  strerror(is_written ? errno : cause),
                  present ? " The last good checkpoint stays in it, and can be resumed" : "");
        if (file >= 0)
            unlink(storage->temporary);
        return false;
    }
    storage->known_file = inode_at(storage->path);
    /* Not every file system can sync a directory, and the file is whole either way. */
    const int directory = open(storage->directory, O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
    return true;
}

static bool read_whole(const char *path, Pool *pool, Image *image, Error *error)
{
    AT_SCOPE_END(stream_close) Stream stream;
    char *bytes = NULL;
    size_t size = 0;
    TRY(stream_adopt(&stream, fopen(path, "rbe"), error));
    if (!isfinite(stream_most_bytes(&stream)))
        return REFUSE(error, "cannot be read: it is not a regular file");
    TRY(stream_append(&stream, pool, &bytes, &size, SIZE_MAX, error));
    *image = (Image){bytes, size};
    return true;
}

bool storage_read(const char *path, const char *what, Pool *pool, Image *image, Error *error)
{
    TRY(read_whole(path, pool, image, error));
    if (!image_has_signature(*image))
        return REFUSE(error, "this is not %s: it is %s", what,
                      image->size ? "not HDF5" : "empty, perhaps truncated");
    if (image->size < 56 || image->size < image_stated_size(*image))
        return REFUSE(error, "the file is truncated: it ends after %zu bytes. Was it copied whole?",
                      image->size);
    return true;
}

#include "io/hdf5/storage.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/host.h"
#include "base/text.h"
#include "io/bytes/stream.h"

/* How long to wait for the lock. The ranks of a killed job can outlive their launcher by a moment, and
 * still hold it. */
static const double LOCK_WAIT_SECONDS = 3;

/* The inode number of the file at `path`, or 0 if there is no such file. */
static uint64_t inode_at(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

/* Combines a file's CRC-32 and its size into one number. */
static uint64_t digest_of(uLong checksum, uint64_t size)
{
    return (size + 1) << 32 ^ checksum;
}

/* A digest of the file's size and CRC-32, or 0 if there is no file. The contents are used because inode
 * numbers are reused and timestamps may be coarse. */
static uint64_t digest_at(const char *path)
{
    Bytef piece[1 << 16];
    uLong checksum = 0;
    uint64_t size = 0;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return inode_at(path) != 0;
    for (size_t length; (length = fread(piece, 1, sizeof piece, file)) > 0; size += length)
        checksum = crc32_z(checksum, piece, length);
    fclose(file);
    return digest_of(checksum, size);
}

/* Removes the temporary files that killed jobs have left on a file system without locks. If one belongs to
 * a running job, that job loses one checkpoint. */
static void remove_temporaries(const Storage *storage)
{
    const char *slash = strrchr(storage->path, '/'), *name = slash ? slash + 1 : storage->path;
    DIR *directory = opendir(storage->directory);
    for (const struct dirent *entry; directory && (entry = readdir(directory));)
        if (text_starts_with(entry->d_name, name) &&
            text_starts_with(entry->d_name + strlen(name), ".tmp-qis-"))
            unlinkat(dirfd(directory), entry->d_name, 0);
    if (directory)
        closedir(directory);
}

/* Locks PATH.lock. The kernel releases the lock when its process ends, so a killed job leaves none behind.
 * On a file system without locks, `is_locked` is false, and storage_replace still detects another writer. */
static bool acquire_lock(Storage *storage, bool *is_locked, Error *error)
{
    for (const double start = host_seconds();; host_sleep(0.05)) {
        const int lock = open(storage->lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock < 0)
            return REFUSE(error, "%s cannot be written: %s", storage->name, strerror(errno));
        struct stat status;
        *is_locked = flock(lock, LOCK_EX | LOCK_NB) == 0;
        const bool is_free = *is_locked || errno != EWOULDBLOCK;
        /* Check that the lock file still exists: its previous holder may have removed it after it was
         * opened here. */
        if (is_free && fstat(lock, &status) == 0 && status.st_ino == inode_at(storage->lock_path)) {
            storage->lock = lock;
            return storage->has_lock = true;
        }
        close(lock);
        if (host_seconds() - start > LOCK_WAIT_SECONDS)
            return REFUSE(error,
                          "%s is in use: another running job holds its lock. Wait for that job, or write to "
                          "another file",
                          storage->name);
    }
}

static bool is_gzip_file(const char *path)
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
    if (is_gzip_file(path))
        return REFUSE(error, "%s cannot be written as a run file: it is gzip. Unpack it first", path);
    char *target = realpath(path, NULL); /* so that a symbolic link stays one */
    path = storage->path = pool_format(pool, "%s", target ? target : path);
    free(target);
    TRY(pool_check(pool, error));
    const char *slash = strrchr(path, '/');
    storage->directory = slash ? pool_format(pool, "%.*s", (int)(slash - path) + 1, path) : ".";
    storage->lock_path = pool_format(pool, "%s.lock", path);
    storage->stop_path = pool_format(pool, "%s.stop", storage->name);
    bool is_locked;
    TRY(pool_check(pool, error) && acquire_lock(storage, &is_locked, error));
    /* Without a lock the temporary name must be unique, so that one job cannot rename a file that another
     * has half written. */
    storage->temporary =
        is_locked ? pool_format(pool, "%s.tmp", path)
                  : pool_format(pool, "%s.tmp-qis-%lx-%.0f", path, (long)getpid(), 1e6 * host_seconds());
    TRY(pool_check(pool, error));
    unlink(storage->temporary);
    if (!is_locked)
        remove_temporaries(storage);
    storage->known_digest = digest_at(path);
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

static bool write_whole(int file, FileImage image)
{
    for (size_t done = 0; done < image.size;) {
        const ssize_t written = write(file, (const char *)image.bytes + done, image.size - done);
        TRY(written >= 0 || errno == EINTR);
        done += written > 0 ? (size_t)written : 0;
    }
    return fsync(file) == 0 || errno == EINVAL;
}

/* The check that no other job has replaced the file comes just before the rename, to keep the window for a
 * race short. */
bool storage_replace(Storage *storage, FileImage image, Error *error)
{
    const int file = open(storage->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool is_written = file >= 0 && write_whole(file, image);
    int cause = errno;
    if (file >= 0 && close(file) != 0 && is_written) {
        is_written = false;
        cause = errno;
    }
    const uint64_t present = digest_at(storage->path);
    const bool is_foreign = present && present != storage->known_digest;
    if (is_foreign || !is_written || rename(storage->temporary, storage->path) != 0) {
        cause = is_written ? errno : cause;
        if (file >= 0)
            unlink(storage->temporary);
        if (is_foreign)
            return FAIL(error,
                        "%s was replaced by another job while this one ran, so this one leaves it alone",
                        storage->name);
        return FAIL(error, "%s could not be written: %s.%s", storage->name, strerror(cause),
                    present ? " The last good checkpoint stays in it, and can be resumed" : "");
    }
    storage->known_digest = digest_of(crc32_z(0, image.bytes, image.size), image.size);
    /* Errors are ignored: not every file system can sync a directory, and the file is complete either way. */
    const int directory = open(storage->directory, O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
    return true;
}

bool storage_read(const char *path, const char *what, Pool *pool, FileImage *image, Error *error)
{
    AT_SCOPE_END(stream_close) Stream stream;
    char *bytes = NULL;
    size_t size = 0;
    TRY(stream_open(&stream, fopen(path, "rbe"), error));
    if (!isfinite(stream_size_bound(&stream)))
        return REFUSE(error, "cannot be read: it is not a regular file");
    TRY(stream_append(&stream, pool, &bytes, &size, SIZE_MAX, error));
    *image = (FileImage){bytes, size};
    if (!image_has_signature(*image))
        return REFUSE(error, "this is not %s: it is %s", what,
                      image->size ? "not HDF5" : "empty, perhaps truncated");
    if (image->size < 56 || image->size < image_stated_size(*image))
        return REFUSE(error, "the file is truncated: it ends after %zu bytes. Was it copied whole?",
                      image->size);
    return true;
}

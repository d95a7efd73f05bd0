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

/* The ranks of a killed job can outlive their launcher by a moment. */
static const double LOCK_PATIENCE = 3;

static uint64_t inode_at(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

static uint64_t digest_of(uLong checksum, uint64_t size)
{
    return (size + 1) << 32 ^ checksum;
}

/* By the contents, since inode numbers are reused and times may be coarse. 0 if there is no file. */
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

/* Those of dead jobs. A live one's, where there are no locks, costs that job one checkpoint. */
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

/* The kernel drops the lock with its process, so a killed job leaves none. Where a file system has no
 * locks, storage_replace still notices another writer. */
static bool take_lock(Storage *storage, bool *is_locked, Error *error)
{
    for (const double start = host_seconds();; host_sleep(0.05)) {
        const int lock = open(storage->lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock < 0)
            return REFUSE(error, "%s cannot be written: %s", storage->name, strerror(errno));
        struct stat status;
        *is_locked = flock(lock, LOCK_EX | LOCK_NB) == 0;
        const bool is_free = *is_locked || errno != EWOULDBLOCK;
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
    storage->lock_path = pool_format(pool, "%s.lock", path);
    storage->stop_path = pool_format(pool, "%s.stop", storage->name);
    bool is_locked;
    TRY(pool_check(pool, error) && take_lock(storage, &is_locked, error));
    /* Without a lock, one job must not rename what another has half written. */
    storage->temporary =
        is_locked ? pool_format(pool, "%s.tmp", path)
                  : pool_format(pool, "%s.tmp-qis-%lx-%.0f", path, (long)getpid(), 1e6 * host_seconds());
    TRY(pool_check(pool, error));
    unlink(storage->temporary);
    if (!is_locked)
        remove_temporaries(storage);
    storage->known_file = digest_at(path);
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

/* The look at the file comes last, so that another writer has the least time to slip in. */
bool storage_replace(Storage *storage, Image image, Error *error)
{
    const int file = open(storage->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool is_written = file >= 0 && write_whole(file, image);
    int cause = errno;
    if (file >= 0 && close(file) != 0 && is_written) {
        is_written = false;
        cause = errno;
    }
    const uint64_t present = digest_at(storage->path);
    const bool is_foreign = present && present != storage->known_file;
    if (is_foreign || !is_written || rename(storage->temporary, storage->path) != 0) {
        if (is_foreign)
            error_set(error, ERROR_FAILURE,
                      "%s was replaced by another job while this one ran, so this one leaves it alone",
                      storage->name);
        else
            error_set(error, ERROR_FAILURE, "%s could not be written: %s.%s", storage->name,
                      strerror(is_written ? errno : cause),
                      present ? " The last good checkpoint stays in it, and can be resumed" : "");
        if (file >= 0)
            unlink(storage->temporary);
        return false;
    }
    storage->known_file = digest_of(crc32_z(0, image.bytes, image.size), image.size);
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

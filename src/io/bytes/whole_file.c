/* In this file, a function that returns an int returns 0 on success and an errno value on failure. */
#include "io/bytes/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/host.h"

enum { MOST_SYMBOLIC_LINKS = 40, MOST_TEMPORARY_NAMES = 100 };

/* A path after following all symbolic links. The file need not exist. */
typedef struct {
    char path[PATH_MAX];
    int folder_length; /* the length of the path's folder part, including the last slash */
    /* this process's file descriptor that the path stands for, such as 1 for /dev/stdout; else -1 */
    int descriptor;
} ResolvedPath;

/* Whether the path lies in /proc/self/fd, and so stands for a file descriptor of this process. */
static bool is_in_proc_self_fd(const ResolvedPath *target)
{
    char folder[PATH_MAX], resolved[PATH_MAX], own[PATH_MAX];
    return snprintf(folder, sizeof folder, "%.*s.", target->folder_length, target->path) < PATH_MAX &&
           realpath(folder, resolved) && realpath("/proc/self/fd", own) && !strcmp(resolved, own);
}

static int resolve_links(ResolvedPath *target, const char *path)
{
    char link[PATH_MAX];
    *target = (ResolvedPath){.descriptor = -1};
    for (int links = 0; links <= MOST_SYMBOLIC_LINKS; links++, path = link) {
        const int kept = *path == '/' ? 0 : target->folder_length;
        if (snprintf(target->path + kept, (size_t)(PATH_MAX - kept), "%s", path) >= PATH_MAX - kept)
            return ENAMETOOLONG;
        const char *slash = strrchr(target->path, '/');
        target->folder_length = slash ? (int)(slash - target->path) + 1 : 0;
        const ssize_t length = readlink(target->path, link, sizeof link - 1);
        if (length < 0)
            return errno == EINVAL || errno == ENOENT ? 0 : errno;
        if (is_in_proc_self_fd(target)) {
            target->descriptor = (int)strtol(target->path + target->folder_length, NULL, 10);
            return 0;
        }
        link[length] = '\0';
    }
    return ELOOP;
}

/* Writes the content and closes the descriptor. A descriptor of -1 means that opening has failed, with the
 * cause still in errno. */
static int write_and_close(int descriptor, ContentWriter *write_content, const void *content)
{
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file) {
        const int cause = errno;
        if (descriptor >= 0)
            close(descriptor);
        return cause;
    }
    write_content(file, content);
    /* fsync fails with EINVAL or EROFS on a pipe or a device, which is harmless. */
    const bool is_written =
        fflush(file) == 0 && !ferror(file) && (fsync(descriptor) == 0 || errno == EINVAL || errno == EROFS);
    const int cause = is_written ? 0 : errno ? errno : EIO;
    return fclose(file) == 0 || cause ? cause : errno;
}

/* Writes a temporary file and renames it to the target. `older` is the status of the existing file, or
 * NULL if there is none. */
static int replace_file(const ResolvedPath *target, const struct stat *older, ContentWriter *write_content,
                        const void *content)
{
    if (older && faccessat(AT_FDCWD, target->path, W_OK, AT_EACCESS) != 0)
        return errno;
    char temporary[PATH_MAX];
    int descriptor = -1;
    for (int attempt = 1; descriptor < 0; attempt++) {
        if (snprintf(temporary, sizeof temporary, "%.*sqis-%lx-%.0f.tmp", target->folder_length, target->path,
                     (long)getpid(), 1e6 * host_seconds() + attempt) >= PATH_MAX)
            return ENAMETOOLONG;
        descriptor =
            open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, older ? older->st_mode & 0777 : 0666);
        if (descriptor < 0 && (errno != EEXIST || attempt == MOST_TEMPORARY_NAMES))
            return errno;
    }
    /* Restore the permission bits that the umask has removed. This fails only harmlessly, on a file system
     * without permissions. */
    if (older)
        (void)fchmod(descriptor, older->st_mode & 0777);
    int cause = write_and_close(descriptor, write_content, content);
    if (!cause && rename(temporary, target->path) != 0)
        cause = errno;
    if (cause)
        unlink(temporary);
    return cause;
}

static bool has_writable_folder(const ResolvedPath *target)
{
    char folder[PATH_MAX];
    return snprintf(folder, sizeof folder, "%.*s.", target->folder_length, target->path) >= PATH_MAX ||
           faccessat(AT_FDCWD, folder, W_OK, AT_EACCESS) == 0;
}

bool whole_file_write(const char *path, ContentWriter *write_content, const void *content, Error *error)
{
    ResolvedPath target;
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    int cause = resolve_links(&target, path);
    const bool is_regular = target.descriptor < 0 && (!exists || S_ISREG(status.st_mode)),
               is_replaced = is_regular && (!exists || cause || has_writable_folder(&target));
    if (!cause && is_replaced)
        cause = replace_file(&target, exists ? &status : NULL, write_content, content);
    else if (!cause)
        cause = write_and_close(target.descriptor >= 0
                                    ? fcntl(target.descriptor, F_DUPFD_CLOEXEC, 0)
                                    : open(path, O_WRONLY | O_CLOEXEC | (is_regular ? O_TRUNC : 0)),
                                write_content, content);
    /* A file in a read-only folder has to be written in place. After a failure it is emptied, so that a
     * partial file is not mistaken for a complete one. */
    const bool is_emptied = cause && is_regular && !is_replaced && truncate(path, 0) == 0;
    return !cause || FAIL(error, "%s could not be written: %s%s", path, strerror(cause),
                          exists && is_replaced ? ". The older file is unchanged"
                          : is_emptied          ? ". It is now empty"
                                                : "");
}

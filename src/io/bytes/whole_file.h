/* Writes a file atomically. The bytes go to a temporary file in the same folder, which is renamed once
 * they are on the disk. So a full disk leaves neither a partial file nor a damaged older one. */
#ifndef QIS_IO_BYTES_WHOLE_FILE_H
#define QIS_IO_BYTES_WHOLE_FILE_H

#include <stdio.h>

#include "base/error.h"

/* A callback that writes the content. It need not check its writes, because the file's error flag is
 * checked afterwards. */
typedef void ContentWriter(FILE *file, const void *content);

/* Writes the file at `path` by calling `write_content`. If the path is a symbolic link, its target is
 * written. An existing file keeps its permissions. A pipe, a device, an open descriptor such as /dev/stdout
 * or a file in a read-only folder cannot be replaced, and is written directly. */
bool whole_file_write(const char *path, ContentWriter *write_content, const void *content, Error *error);

#endif

/* Writes a file whole or not at all. The bytes go to a temporary file beside it, which takes its name once
 * they are on the disk. So a full disk leaves neither a partial file nor a damaged older one. */
#ifndef QIS_IO_BYTES_WHOLE_FILE_H
#define QIS_IO_BYTES_WHOLE_FILE_H

#include <stdio.h>

#include "base/error.h"

/* Need not check its writes: the stream's error flag is read afterwards. */
typedef void ContentWriter(FILE *file, const void *content);

/* A symbolic link stays one, and an older file's permissions are kept. A pipe, a device or an open descriptor
 * such as /dev/stdout cannot be replaced, and is written directly. */
bool whole_file_write(const char *path, ContentWriter *write_content, const void *content, Error *error);

#endif

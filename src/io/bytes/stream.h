/* The bytes of a file, unpacked if it is gzip. Messages lack the file's name. */
#ifndef QIS_IO_BYTES_STREAM_H
#define QIS_IO_BYTES_STREAM_H

#include <stdint.h>
#include <stdio.h>

#include "base/pool.h"

typedef struct {
    Pool pool;
    FILE *file;
    unsigned char *buffer; /* as in the file */
    size_t next, end;
    struct z_stream_s *inflater; /* NULL for a plain file */
    bool is_within_member;
    uint64_t packed, unpacked; /* bytes used, and bytes given out */
    off_t start;               /* in the file; negative for a pipe */
    uint64_t allowance;        /* the bytes that may come at any ratio */
} Stream;

/* Takes over an open file, and reads nothing yet. Close the stream also if this fails. */
bool stream_adopt(Stream *stream, FILE *file, Error *error);
void stream_close(Stream *stream);

/* Gives fewer bytes than wanted only at the end. */
bool stream_read(Stream *stream, void *bytes, size_t wanted, size_t *got, Error *error);

/* Appends up to `wanted` bytes to an array of the pool, which grows only as they come. */
bool stream_append(Stream *stream, Pool *pool, char **bytes, size_t *size, size_t wanted, Error *error);

/* No more than this many bytes can come in all. Infinite for a pipe. */
double stream_most_bytes(const Stream *stream);

bool bytes_are_gzip(const void *bytes, size_t size);

#endif

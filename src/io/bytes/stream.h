/* Reads the bytes of a file, decompressing them if the file is gzip. The caller adds the file's name to
 * error messages. */
#ifndef QIS_IO_BYTES_STREAM_H
#define QIS_IO_BYTES_STREAM_H

#include <stdint.h>
#include <stdio.h>

#include "base/pool.h"

typedef struct {
    Pool pool;
    FILE *file;
    unsigned char *buffer;       /* bytes as read from the file, before decompression */
    size_t next, end;            /* buffer[next .. end - 1] has not been consumed yet */
    struct z_stream_s *inflater; /* zlib's state; NULL for an uncompressed file */
    bool is_in_gzip_member;      /* one of the compressed streams in the file has begun, and not yet ended */
    uint64_t consumed_bytes, delivered_bytes; /* bytes taken from the file, and given to the caller */
    off_t start;        /* the file offset at which the stream began; negative for a pipe */
    uint64_t allowance; /* the compression ratio is checked only after this many decompressed bytes */
} Stream;

/* Takes ownership of an open file, without reading yet. A NULL file is reported with errno. Call
 * stream_close even if this fails. */
bool stream_open(Stream *stream, FILE *file, Error *error);
void stream_close(Stream *stream);

/* Reads `wanted` bytes. `got` is smaller than that only at the end of the file. */
bool stream_read(Stream *stream, void *bytes, size_t wanted, size_t *got, Error *error);

/* Reads up to `wanted` bytes and appends them to `*bytes`, an array from the pool that holds `*size`
 * bytes. The array grows only as data arrives, so `wanted` may be huge. */
bool stream_append(Stream *stream, Pool *pool, char **bytes, size_t *size, size_t wanted, Error *error);

/* An upper bound on the total number of bytes that the stream can deliver. Infinite for a pipe. */
double stream_size_bound(const Stream *stream);

bool bytes_are_gzip(const void *bytes, size_t size);

#endif

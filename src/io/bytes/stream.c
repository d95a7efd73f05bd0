#include "io/bytes/stream.h"

#include <errno.h>
#include <sys/stat.h>
#include <zlib.h>

#include "base/vector.h"

enum {
    CHUNK = 1 << 16,
    /* The limit on decompressed / compressed size, which keeps a small file from filling the memory. Measured
     * data has a ratio of about 5, but gzip can reach 1000. */
    HIGHEST_RATIO = 200,
    /* A file that exceeds HIGHEST_RATIO after this many decompressed bytes is first decompressed to its end
     * without being parsed, which shows quickly whether it must be refused. */
    TRIAL_ALLOWANCE = 1 << 20,
    /* A pipe, which cannot be read twice, is refused if it exceeds HIGHEST_RATIO after this many decompressed
     * bytes. */
    PIPE_ALLOWANCE = 8 << 20,
    /* A file is refused if it exceeds HIGHEST_RATIO after this many decompressed bytes. */
    FILE_ALLOWANCE = 64 << 20
};

bool bytes_are_gzip(const void *bytes, size_t size)
{
    return size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

bool stream_open(Stream *stream, FILE *file, Error *error)
{
    *stream = (Stream){.file = file};
    if (!file)
        return REFUSE(error, "cannot be read: %s", strerror(errno));
    stream->start = fileno(file) < 0 ? -1 : ftello(file);
    stream->allowance = stream->start < 0 ? PIPE_ALLOWANCE : TRIAL_ALLOWANCE;
    stream->buffer = ALLOC(&stream->pool, unsigned char, CHUNK);
    return pool_check(&stream->pool, error);
}

void stream_close(Stream *stream)
{
    if (stream->inflater)
        inflateEnd(stream->inflater);
    if (stream->file && stream->file != stdin)
        fclose(stream->file);
    pool_free(&stream->pool);
    *stream = (Stream){0};
}

static bool refill_buffer(Stream *stream, Error *error)
{
    stream->next = 0;
    stream->end = fread(stream->buffer, 1, CHUNK, stream->file);
    if (ferror(stream->file))
        return REFUSE(error, "cannot be read: %s", strerror(errno));
    if (stream->consumed_bytes || stream->inflater || !bytes_are_gzip(stream->buffer, stream->end))
        return true;
    stream->inflater = ALLOC(&stream->pool, z_stream, 1);
    return pool_check(&stream->pool, error) && (inflateInit2(stream->inflater, 16 + MAX_WBITS) == Z_OK ||
                                                FAIL(error, "zlib could not be started"));
}

/* Decompresses the whole file and discards the output, to check the compression ratio. Then returns to the
 * current position. */
static bool decompress_on_trial(Stream *stream, Error *error)
{
    Stream trial = {0};
    const off_t place = ftello(stream->file);
    bool success = (fseeko(stream->file, stream->start, SEEK_SET) == 0 ||
                    FAIL(error, "cannot be read again: %s", strerror(errno))) &&
                   stream_open(&trial, stream->file, error);
    char *discarded = ALLOC(&trial.pool, char, CHUNK);
    trial.allowance = FILE_ALLOWANCE;
    for (size_t got = CHUNK; success && got == CHUNK;)
        success = pool_check(&trial.pool, error) && stream_read(&trial, discarded, CHUNK, &got, error);
    trial.file = NULL;
    stream_close(&trial);
    stream->allowance = FILE_ALLOWANCE;
    return success && (fseeko(stream->file, place, SEEK_SET) == 0 ||
                       FAIL(error, "cannot be read again: %s", strerror(errno)));
}

/* Decompresses the next piece. A gzip file may have several compressed streams ("members") in a row, as after
 * joining files with cat. Zero bytes between them, which tape archives add, are skipped. */
static bool decompress(Stream *stream, unsigned char *bytes, size_t wanted, size_t *got, Error *error)
{
    z_stream *inflater = stream->inflater;
    while (!stream->is_in_gzip_member && stream->next < stream->end && !stream->buffer[stream->next])
        stream->next++;
    if (!stream->is_in_gzip_member && stream->next == stream->end)
        return true;
    inflater->next_in = stream->buffer + stream->next;
    inflater->avail_in = (uInt)(stream->end - stream->next);
    inflater->next_out = bytes;
    inflater->avail_out = (uInt)size_min(wanted, CHUNK);
    const int code = inflate(inflater, Z_NO_FLUSH);
    *got = (size_t)(inflater->next_out - bytes);
    stream->consumed_bytes += (size_t)(inflater->next_in - stream->buffer) - stream->next;
    stream->next = (size_t)(inflater->next_in - stream->buffer);
    stream->is_in_gzip_member = code != Z_STREAM_END;
    if (code == Z_BUF_ERROR)
        return REFUSE(error, "the gzip file is cut short. Was it copied whole?");
    if (code != Z_OK && (code != Z_STREAM_END || inflateReset(inflater) != Z_OK))
        return REFUSE(error, "the gzip file is damaged: %s", inflater->msg ? inflater->msg : zError(code));
    if (stream->delivered_bytes <= stream->allowance ||
        stream->delivered_bytes / HIGHEST_RATIO <= stream->consumed_bytes)
        return true;
    return stream->allowance == TRIAL_ALLOWANCE
               ? decompress_on_trial(stream, error)
               : REFUSE(error,
                        "the gzip file unpacks to more than %d times its size, which is the limit past %d "
                        "MiB. If that is meant, unpack it first",
                        HIGHEST_RATIO, (int)(stream->allowance >> 20));
}

bool stream_read(Stream *stream, void *bytes, size_t wanted, size_t *got, Error *error)
{
    for (*got = 0; *got < wanted;) {
        if (stream->next == stream->end)
            TRY(refill_buffer(stream, error));
        if (stream->end == 0 && !stream->is_in_gzip_member)
            break;
        size_t fresh = 0;
        if (stream->inflater) {
            TRY(decompress(stream, (unsigned char *)bytes + *got, wanted - *got, &fresh, error));
        } else {
            fresh = size_min(wanted - *got, stream->end - stream->next);
            memcpy((char *)bytes + *got, stream->buffer + stream->next, fresh);
            stream->next += fresh;
            stream->consumed_bytes += fresh;
        }
        *got += fresh;
        stream->delivered_bytes += fresh;
    }
    return true;
}

double stream_size_bound(const Stream *stream)
{
    struct stat status;
    if (fileno(stream->file) < 0 || fstat(fileno(stream->file), &status) != 0 || !S_ISREG(status.st_mode))
        return INFINITY;
    const double size = (double)status.st_size;
    return stream->inflater ? fmax(FILE_ALLOWANCE, HIGHEST_RATIO * size) + CHUNK : size;
}

bool stream_append(Stream *stream, Pool *pool, char **bytes, size_t *size, size_t wanted, Error *error)
{
    for (size_t piece = 0, got = 0; wanted > 0 && got == piece; wanted -= got, *size += got) {
        /* An uncompressed file is read in one piece. Asking for one byte more than is left detects the
         * end. */
        const double left = stream->consumed_bytes && !stream->inflater
                                ? stream_size_bound(stream) - (double)stream->delivered_bytes
                                : INFINITY;
        piece = size_min(wanted, isfinite(left) && left > 0 ? (size_t)left + 1 : CHUNK);
        TRY(RESERVE(pool, *bytes, *size + piece, error) &&
            stream_read(stream, *bytes + *size, piece, &got, error));
    }
    return true;
}

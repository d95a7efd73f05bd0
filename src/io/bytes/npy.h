/* Reads a NumPy .npy array and converts each row to a line of text, so that every reader of tables also
 * accepts arrays. The caller adds the file's name to error messages. */
#ifndef QIS_IO_BYTES_NPY_H
#define QIS_IO_BYTES_NPY_H

#include "io/bytes/stream.h"

#define NPY_SIGNATURE "\x93NUMPY"

typedef struct {
    Pool *pool;
    Stream *stream; /* the bytes of the .npy file */
    char kind;      /* NumPy's type letter: b, i, u, f, c, S or U */
    size_t item_bytes;
    bool is_byte_swapped, is_column_major;
    size_t blocks, rows, columns; /* the length of each axis; `blocks` is 1 if there are fewer than three */
    /* The array is a PennyLane classical shadow (shots in random Pauli bases): block 0 has the measured bits,
     * and block 1 the measurement bases, with 0, 1, 2 for X, Y, Z. */
    bool is_shadow;
    /* The array is read as two blocks of bits, but could also be a shadow measured in X and Y only. */
    bool may_be_shadow;
    /* the array is read into memory at once, because it cannot be converted row by row */
    bool is_in_memory;
    size_t next_row;
    /* the raw bytes of the current row (or of all rows), and the current row as text */
    char *data, *line;
} NpyArray;

/* Reads the header from a stream that is just past NPY_SIGNATURE. With `expects_bases`, an array that
 * could be a classical shadow is read as one. The array's memory comes from `pool`. */
bool npy_open(NpyArray *array, Stream *stream, Pool *pool, bool expects_bases, Error *error);

/* Gives the next row as text, with tabs between the cells. `line` is NULL after the last row. */
bool npy_next(NpyArray *array, char **line, Error *error);

#endif

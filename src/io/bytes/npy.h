/* NumPy's .npy arrays as lines of text, a row each, so that every reader of tables takes them. Messages lack
 * the file's name. */
#ifndef QIS_IO_BYTES_NPY_H
#define QIS_IO_BYTES_NPY_H

#include "io/bytes/stream.h"

#define NPY_SIGNATURE "\x93NUMPY"

typedef struct {
    Pool pool;
    Stream *stream;
    char kind; /* NumPy's letter */
    size_t item_bytes;
    bool is_swapped, is_fortran;
    size_t blocks, rows, columns; /* `blocks` is the first of three axes, or 1 */
    bool is_shadow;               /* PennyLane's: a block of bits, and one of the bases 0, 1 and 2 */
    bool may_be_shadow;           /* two blocks of bits, of which the second could be the bases X and Y */
    bool is_held;                 /* whole, since its rows do not come one by one */
    size_t next_row;
    char *data, *line;
} NpyArray;

/* The stream stands after the signature. Close the array also if this fails. With `expects_bases`, what may
 * be a shadow is one. */
bool npy_open(NpyArray *array, Stream *stream, bool expects_bases, Error *error);
void npy_close(NpyArray *array);

/* The next row, with tabs between its cells; NULL at the end. */
bool npy_next(NpyArray *array, char **line, Error *error);

#endif

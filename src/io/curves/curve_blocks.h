/* A curve without a column of the field or the temperature may have it in a comment or a title instead. That
 * value holds for the block of rows below, up to the next such line. */
#ifndef QIS_IO_CURVES_CURVE_BLOCKS_H
#define QIS_IO_CURVES_CURVE_BLOCKS_H

#include "io/curves/mentions.h"
#include "io/text/decimal_marks.h"

/* The field or the temperature of the current block. */
typedef struct {
    bool has_column, has_note;
    bool is_beside_row;   /* its line is a row's, and no row has taken it over yet */
    size_t line;          /* that states it, or 0 */
    CurveHeading heading; /* with the unit of the first block */
    double value;         /* in that unit */
} BlockValue;

enum { AFTER_LAST_ROW = 0 };

typedef struct {
    /* Set by the caller, as is each value's `has_column` */
    const char *file;
    bool has_units;
    DecimalMarks *marks;
    Notes *notes;

    BlockValue values[ROLE_FIELD + 1]; /* by their roles */

    Pool pool;
    bool has_rows;
    size_t header_line; /* of a header that is repeated since the last row, or 0 */
    size_t count;
    struct Pending *pending; /* the mentions since the last row */
} CurveBlocks;

/* Takes what a line that is no row mentions. */
bool curve_blocks_add(CurveBlocks *blocks, const Mentions *mentions, const char *text, size_t line,
                      Error *error);

/* Before each row, whose line this is, and at the end: sets the values from the lines since the last row. */
bool curve_blocks_settle(CurveBlocks *blocks, size_t row_line, Error *error);

#endif

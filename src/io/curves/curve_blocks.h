/* A curve without a column for the magnetic field or the temperature may give it in a comment or a title,
 * such as
 * "# field: 0.1 T". That value applies to the block of rows below, up to the next such line. */
#ifndef QIS_IO_CURVES_CURVE_BLOCKS_H
#define QIS_IO_CURVES_CURVE_BLOCKS_H

#include "io/curves/comment_values.h"
#include "io/text/decimal_marks.h"

/* The magnetic field or the temperature that applies to the current block of rows. */
typedef struct {
    bool has_column;      /* the curve has a column for this value, so comments do not set it */
    bool has_warned;      /* a warning has said how a comment was taken, and is not repeated */
    bool is_beside_row;   /* the value is in a comment at the end of the previous row */
    size_t line;          /* the line that states the value, or 0 */
    CurveHeading heading; /* from the first block; its unit is used for all blocks */
    double value;         /* in the unit of `heading` */
} BlockValue;

enum { AFTER_LAST_ROW = 0 };

typedef struct {
    /* The caller sets the next three members, and `has_column` in each of `values`. */
    Source *source;      /* the input file; its pool owns `queued` */
    bool has_units;      /* the model has physical units */
    DecimalMarks *marks; /* records whether the file's numbers have decimal points or decimal commas */

    BlockValue values[ROLE_FIELD + 1]; /* indexed by ROLE_TEMPERATURE and ROLE_FIELD */

    bool has_rows;      /* a row of data has been read */
    size_t header_line; /* the line of a header that has been repeated since the last row, or 0 */
    size_t queued_count;
    struct QueuedValue *queued; /* the values found since the last row */
} CurveBlocks;

/* Queues the magnetic fields and temperatures that were found in `text`, a comment or a title, until
 * curve_blocks_update applies them. */
bool curve_blocks_add(CurveBlocks *blocks, const CommentValues *found, const char *text, size_t line,
                      Error *error);

/* Sets the magnetic field and the temperature from the queued values. Call it before each row with that row's
 * line, and at the end with AFTER_LAST_ROW. */
bool curve_blocks_update(CurveBlocks *blocks, size_t row_line, Error *error);

#endif

/* Finds the delimiter, the header row and the row of units of a curve file, and the role of each column:
 * whether it holds the measured quantity, the temperature, the magnetic field and so on. Roles come from the
 * header, and are never guessed from the numbers. */
#ifndef QIS_IO_CURVES_CURVE_LAYOUT_H
#define QIS_IO_CURVES_CURVE_LAYOUT_H

#include "io/curves/heading.h"
#include "io/tables/conditions.h"
#include "io/tables/raw_table.h"
#include "io/text/fields.h"

typedef struct {
    char separator;
    const char *header, *units; /* the header row, and the row of units or NULL */
    size_t header_line;         /* the header row's line number in the file */
    size_t first_row;           /* the index of the first row of data among the RawTable's lines */
    /* The number of columns, and the column that has each role, or NO_COLUMN. */
    size_t width, column_of[ROLES];
    Quantity quantity;            /* what the header is for; see header_quantity */
    CurveHeading headings[ROLES]; /* the parsed name and unit of the column that has each role */
    Conditions conditions;        /* other columns that could change what a row means, such as a prefactor */
} CurveLayout;

bool curve_layout_find(CurveLayout *layout, const RawTable *raw, Error *error);

/* Refuses a comment between the rows that is a header or a row of units, and differs from the first one. */
bool curve_layout_check_comment(const CurveLayout *layout, const char *file, const StatedValue *comment,
                                Error *error);

/* Splits a row of data so that fields_at(row, column_of[role]) is the cell with that role. */
bool curve_layout_split(const CurveLayout *layout, const char *line, Fields *row, Error *error);

/* Whether a line names a measured quantity and another column of a curve. `row` is scratch space. */
bool curve_layout_is_header(const char *line, Fields *row);

#endif

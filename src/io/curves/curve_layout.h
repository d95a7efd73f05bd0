/* A curve's separator, header and units. The columns of a curve are never guessed from its numbers. */
#ifndef QIS_IO_CURVES_CURVE_LAYOUT_H
#define QIS_IO_CURVES_CURVE_LAYOUT_H

#include "io/curves/heading.h"
#include "io/tables/columns.h"
#include "io/tables/sheet.h"
#include "io/text/fields.h"

typedef struct {
    char separator;
    const char *header, *units; /* the latter is a row of them, or NULL */
    size_t header_line;
    size_t first_row; /* among the sheet's lines */
    size_t width, place[ROLES];
    CurveHeading headings[ROLES];
    Conditions conditions; /* other columns that would change what a row means */
} CurveLayout;

bool curve_layout_find(CurveLayout *layout, const Sheet *sheet, Notes *notes, Error *error);

/* Refuses a comment between the rows that is a header, or a row of units, unlike the first. */
bool curve_layout_check_comment(const CurveLayout *layout, const char *file, const StatedValue *comment,
                                Error *error);

/* Cuts a row so that fields_at(row, place[role]) is that column's cell. */
bool curve_layout_split(const CurveLayout *layout, const char *line, Fields *row, Error *error);

#endif

/* Reads the columns that only spectroscopy has: a spectrum's energy and resolution, and the two levels of a
 * transition. */
#ifndef QIS_IO_CURVES_SPECTRUM_COLUMNS_H
#define QIS_IO_CURVES_SPECTRUM_COLUMNS_H

#include "io/curves/curve_layout.h"
#include "io/curves/curve_points.h"
#include "io/text/decimal_marks.h"

typedef struct {
    /* Set by the caller */
    const CurveLayout *layout;
    DecimalMarks *marks;

    /* Both are in the unit of the energies: the unit of the column "resolution", and the resolution of a
     * spectrum without that column. */
    double resolution_unit, resolution;
} SpectrumColumns;

/* Finds the units of a spectrum, and any resolution that a line "# resolution:" or --resolution gives it. */
bool spectrum_columns_open(SpectrumColumns *self, const Source *source, CurveFile *curve,
                           CurveContext *context, Error *error);

/* Reads a row's cells into `point`, which has its value and line already. It does nothing for other
 * quantities. */
bool spectrum_columns_read(const SpectrumColumns *self, const Fields *row, CurvePoint *point, Error *error);

/* Whether the point is the lowest level in a table of levels, from which the others are counted. */
static inline bool spectrum_columns_is_origin(const SpectrumColumns *self, const CurvePoint *point)
{
    return self->layout->quantity == QUANTITY_LEVELS && self->layout->column_of[ROLE_FROM] == NO_COLUMN &&
           point->levels.to == 0;
}

#endif

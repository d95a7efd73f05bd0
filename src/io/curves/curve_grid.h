/* Makes the points of a curve from the command line: one quantity at each of a list of temperatures, for
 * each of a list of fields. */
#ifndef QIS_IO_CURVES_CURVE_GRID_H
#define QIS_IO_CURVES_CURVE_GRID_H

#include "io/curves/curve_file.h"

/* A list is written 2,5,10 or FROM:TO:COUNT, with :log for logarithmic spacing, and may end in a unit.
 * `fields` may be NULL. A curve of the averages of terms (QUANTITY_VALUE) gets these points for each term in
 * context->observed. Free the curve's pool even if this fails. */
bool curve_grid_make(CurveFile *curve, const char *quantity, const char *temperatures, const char *fields,
                     const CurveContext *context, Error *error);

#endif

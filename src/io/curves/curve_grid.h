/* Makes the points of a curve from the command line: one quantity at each of a list of temperatures, for
 * each of a list of magnetic fields. */
#ifndef QIS_IO_CURVES_CURVE_GRID_H
#define QIS_IO_CURVES_CURVE_GRID_H

#include "io/curves/curve_file.h"

/* `temperatures` and the magnetic `fields` are lists, written as 2,5,10 or as FROM:TO:COUNT, with :log for
 * logarithmic spacing. A list may end in a unit. If `fields` is NULL, the magnetic field is 0. If the
 * quantity is the average of a term (QUANTITY_VALUE), each term in context->observed gets all these points.
 * Free the curve's pool even if this fails. */
bool curve_grid_make(CurveFile *curve, const char *quantity, const char *temperatures, const char *fields,
                     const CurveContext *context, Error *error);

#endif

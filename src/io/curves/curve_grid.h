/* A curve from the command line: a quantity at every temperature of one list and every field of another. */
#ifndef QIS_IO_CURVES_CURVE_GRID_H
#define QIS_IO_CURVES_CURVE_GRID_H

#include "io/curves/curve_file.h"

/* A list is 2,5,10 or FROM:TO:COUNT, with :log for even ratios, and may end in a unit. `fields` may be NULL.
 * Local values are those of all the context's terms. Free the curve also if this fails. */
bool curve_grid_make(CurveFile *curve, const char *quantity, const char *temperatures, const char *fields,
                     const CurveContext *context, Error *error);

#endif

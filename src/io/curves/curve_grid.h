/* Makes the points of a curve from the command line: one quantity at each of a list of temperatures, for
 * each of a list of magnetic fields. */
#ifndef QIS_IO_CURVES_CURVE_GRID_H
#define QIS_IO_CURVES_CURVE_GRID_H

#include "io/curves/curve_points.h"

/* The three lists are written as 2,5,10 or as FROM:TO:COUNT, with :log for logarithmic spacing. A list may
 * end in a unit, and is NULL if it was not given. */
typedef struct {
    CurveHeading quantity;
    const char *temperatures, *fields;
    const char *energies; /* of a spectrum, whose resolution is that of the context */
    size_t levels;        /* for QUANTITY_LEVELS, how many */
} CurveGrid;

/* Without `fields`, the magnetic field is 0. At each temperature and field there is one point, or one for
 * each energy, each level, or each term in context->observed, as the quantity calls for. Free the curve's
 * pool even if this fails. */
bool curve_grid_make(CurveFile *curve, const CurveGrid *grid, const CurveContext *context, Error *error);

#endif

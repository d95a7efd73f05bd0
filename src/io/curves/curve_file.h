/* Reads one measured curve from a table such as
 *   # field: 0.1 T
 *   temperature [K],chiT [cm3 K/mol]
 *   2.0,0.43 */
#ifndef QIS_IO_CURVES_CURVE_FILE_H
#define QIS_IO_CURVES_CURVE_FILE_H

#include "io/curves/curve_points.h"

/* Reads one curve from an open source. Free the curve's pool even if this fails. */
bool curve_file_read_source(CurveFile *curve, Source *source, CurveContext *context, Error *error);

/* Reads the number of sites in a formula unit from a line '# per: N'. Leaves `per` unchanged if there is no
 * such line. */
bool curve_per_read(const Statement *statement, const char *file, double *per, Error *error);

#endif

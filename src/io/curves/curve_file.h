/* Reads one measured curve from a table such as
 *   # field: 0.1 T
 *   temperature [K],chiT [cm3 K/mol]
 *   2.0,0.43 */
#ifndef QIS_IO_CURVES_CURVE_FILE_H
#define QIS_IO_CURVES_CURVE_FILE_H

#include "io/curves/heading.h"
#include "io/tables/table.h"

/* One point, in the units that its file uses. */
typedef struct {
    double temperature, field, value, error;
    double axis[AXES];
    int64_t observed; /* the index of its term in CurveContext.observed, or -1 */
    size_t line;
} CurvePoint;

typedef struct {
    Pool pool;
    const char *name;
    CurveHeading headings[ROLE_FIELD + 1]; /* by role; the field's has ROLE_NONE if no field is given */
    /* The factors from the file's units to the standard ones, by role. */
    double scales[ROLE_FIELD + 1];
    bool has_errors;
    /* the field's direction as written; empty if it varies between points, and NULL if none is given */
    const char *axis;
    double per; /* the sites in a mole, from '# per:'; 0 if the file does not say */
    size_t count;
    CurvePoint *points;
} CurveFile;

/* What the curves of one command share. */
typedef struct {
    TableContext *tables;
    bool has_units;
    bool needs_values; /* if false, the quantity's column is ignored */
    Table observed;    /* the distinct terms that curves of local values name */
} CurveContext;

/* Free the curve's pool even if these fail. */
bool curve_file_read(CurveFile *curve, const char *path, CurveContext *context, Error *error);
bool curve_file_read_source(CurveFile *curve, Source *source, CurveContext *context, Error *error);

/* Appends a point. Refuses a temperature of zero or below, and numbers so large or small that they could
 * overflow. */
bool curve_file_add(CurveFile *curve, CurvePoint point, Error *error);

/* Reads the number of sites in a mole from a line '# per: N'. Leaves `per` unchanged if there is no such
 * line. */
bool curve_per_read(const Statement *statement, const char *file, double *per, Error *error);

#endif

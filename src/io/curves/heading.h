/* What a cell of a curve's header names, and its unit: T (K), chi [cm3/mol], M / muB, field_Oe. */
#ifndef QIS_IO_CURVES_HEADING_H
#define QIS_IO_CURVES_HEADING_H

#include "io/curves/units.h"
#include "model/curves/curves.h"

typedef enum {
    ROLE_QUANTITY,
    ROLE_TEMPERATURE,
    ROLE_FIELD,
    ROLE_ERROR,
    ROLE_TERM,
    ROLE_AXIS,
    ROLES,
    ROLE_NONE = ROLES
} CurveRole;

typedef struct {
    CurveRole role;
    bool is_beta;       /* of a temperature */
    bool is_difference; /* an error named as dM is, which could be something else */
    Quantity quantity;  /* also of an error, if it names one; else QUANTITIES */
    Phrase unit;        /* as it is written, or empty */
} CurveHeading;

CurveHeading heading_read(const char *cell);

/* Without blanks or brackets around it. */
Phrase heading_bare_unit(const char *text);

const char *heading_name(const CurveHeading *heading);
Measure heading_measure(const CurveHeading *heading);

/* Its unit in the standard one. It must have a unit just if the model has. */
bool heading_scale(const CurveHeading *heading, bool has_units, double *scale, Error *error);

/* x, y, z, powder or three components; the first three give a unit vector, and a powder zeros. */
bool axis_read(const char *text, double axis[AXES], Error *error);

#endif

/* Parses a cell of a curve's header row into the column's role (what it holds) and its unit, as in T (K), chi
 * [cm3/mol], M / muB or field_Oe. */
#ifndef QIS_IO_CURVES_HEADING_H
#define QIS_IO_CURVES_HEADING_H

#include "io/curves/units.h"
#include "model/curves/curves.h"

typedef enum {
    ROLE_QUANTITY, /* the measured quantity, such as chi */
    ROLE_TEMPERATURE,
    ROLE_FIELD, /* the strength of the magnetic field */
    ROLE_ERROR, /* the standard error of the measured quantity */
    ROLE_TERM,  /* the operator whose average the row gives */
    ROLE_AXIS,  /* the magnetic field's direction */
    ROLES,
    ROLE_NONE = ROLES
} CurveRole;

typedef struct {
    CurveRole role;
    bool is_beta;       /* the temperature is given as its inverse */
    bool is_difference; /* an error column with a name such as dM, which could also mean a difference */
    Quantity quantity;  /* the quantity whose values or errors the column has; else QUANTITIES */
    ShortText unit;     /* as it is written, or empty */
} CurveHeading;

/* Parses one cell of the header row. The role is ROLE_NONE if the name is not recognised. */
CurveHeading heading_read(const char *cell);

/* Returns the unit in a text without the blanks or brackets around it, and without a leading "in". */
ShortText heading_bare_unit(const char *text);

const char *heading_name(const CurveHeading *heading);
UnitKind heading_unit_kind(const CurveHeading *heading);

/* `scale` gets the factor from the heading's unit to the standard unit of its UnitKind, such as K or T. The
 * heading must have a unit if and only if the model has units. */
bool heading_scale(const CurveHeading *heading, bool has_units, double *scale, Error *error);

/* Reads the magnetic field's direction: x, y, z or three components give a unit vector, and "powder" gives
 * zeros. */
bool axis_read(const char *text, double axis[AXES], Error *error);

#endif

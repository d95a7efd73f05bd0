/* Parses a cell of a curve's header row into the column's role (what it holds) and its unit, as in T (K), chi
 * [cm3/mol], M / muB or field_Oe. */
#ifndef QIS_IO_CURVES_HEADING_H
#define QIS_IO_CURVES_HEADING_H

#include "io/curves/units.h"
#include "io/text/fields.h"
#include "model/curves/curves.h"

typedef enum {
    ROLE_QUANTITY, /* the measured quantity, such as chi */
    ROLE_TEMPERATURE,
    ROLE_FIELD, /* the strength of the magnetic field */
    ROLE_ERROR, /* the standard error of the measured quantity */
    ROLE_TERM,  /* the operator whose average the row gives */
    ROLE_AXIS,  /* the magnetic field's direction */
    /* The rest count only beside the quantities that need them. */
    ROLE_ENERGY,     /* a spectrum's energy transfer */
    ROLE_RESOLUTION, /* the full width of its Gaussian resolution */
    ROLE_FROM,       /* the two levels of a transition */
    ROLE_TO,
    ROLES,
    ROLE_NONE = ROLES
} CurveRole;

typedef struct {
    CurveRole role;
    bool is_beta;       /* the temperature is given as its inverse */
    bool is_difference; /* an error column with a name such as dM, which could also mean a difference */
    Quantity quantity;  /* the quantity whose values or errors the column has; else QUANTITIES */
    ShortText unit;     /* as it is written, or empty */
    bool is_negated;    /* the column has minus the quantity, as is usual for an entropy change */
} CurveHeading;

/* Parses one cell of the header row. The role is ROLE_NONE if the name is not recognised. */
CurveHeading heading_read(const char *cell);

/* The quantity that a header row with these cells is for, or QUANTITIES. A column "energy" beside a column
 * "level" is a transition. A quantity after QUANTITY_VALUE yields to one before, so that a table with both
 * chi and 1/chi is one of chi. */
Quantity header_quantity(const Fields *cells);

/* Like heading_read, for a cell of a header that is for `quantity`. A column that has nothing to do with that
 * quantity has no role. */
CurveHeading heading_read_beside(const char *cell, Quantity quantity);

/* Returns the unit in a text without the blanks or brackets around it, and without a leading "in". */
ShortText heading_bare_unit(const char *text);

const char *heading_name(const CurveHeading *heading);
/* The name with any unit in brackets; empty for ROLE_NONE, and NULL if the pool fails. */
const char *heading_title(const CurveHeading *heading, Pool *pool);
UnitKind heading_unit_kind(const CurveHeading *heading);

/* `scale` gets the factor from the heading's unit to the standard unit of its UnitKind, such as K or T. The
 * heading must have a unit if and only if the model has units. */
bool heading_scale(const CurveHeading *heading, bool has_units, double *scale, Error *error);

/* Reads an energy such as "0.3 meV", which is not negative, and gives it in kelvin. */
bool energy_read(const char *text, bool has_units, double *kelvins, Error *error);

/* Reads the magnetic field's direction: x, y, z or three components give a unit vector, and "powder" gives
 * zeros. */
bool axis_read(const char *text, double axis[AXES], Error *error);

#endif

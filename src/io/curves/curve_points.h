/* A curve as it has been read from a file, or made from the command line, before it is stored in a problem.
 */
#ifndef QIS_IO_CURVES_CURVE_POINTS_H
#define QIS_IO_CURVES_CURVE_POINTS_H

#include "io/curves/heading.h"
#include "io/tables/table.h"

/* No number of a curve may be larger than this, and no field or error smaller than its inverse. */
#define LARGEST_NUMBER 1e30

/* One measured point of a curve, in the units that its file uses. */
typedef struct {
    /* `field` is the magnetic field, and `error` the standard error of the measured `value` */
    double temperature, field, value, error;
    /* the magnetic field's direction as a unit vector; all zeros for a powder or if none is given */
    double axis[AXES];
    int64_t observed; /* if `value` is the average of a term, its index in CurveContext.observed; else -1 */
    size_t line;      /* the point's line number in the file */
    double energy, resolution; /* of a spectrum, both in the unit of its energies */
    LevelPair levels;          /* of a transition */
} CurvePoint;

typedef struct {
    Pool pool;
    const char *name;
    /* The name and unit of the measured quantity, the temperature and the magnetic field, indexed by
     * CurveRole. The last heading has the role ROLE_NONE if the file gives no magnetic field. */
    CurveHeading headings[ROLE_FIELD + 1];
    /* Multiplying a number of the file by its scale converts it to the standard unit, such as K or T (see
     * UnitKind). Indexed like `headings`. */
    double scales[ROLE_FIELD + 1];
    CurveHeading energy_heading; /* of a spectrum */
    double energy_scale;         /* the size of its unit, in kelvin */
    bool has_errors;
    bool takes_beta; /* the file states no temperature, so its points are at --beta or at 1 */
    /* the magnetic field's direction as written; empty if it varies between points, NULL if not given */
    const char *axis;
    double per; /* the number of sites in a formula unit, from '# per:'; 0 if the file does not say */
    size_t count;
    CurvePoint *points;
    /* The blocks of correlated points, and their covariance matrices one after another. */
    size_t block_count, covariance_size;
    PointBlock *blocks;
    double *covariance;
} CurveFile;

/* What the curves of one command share. */
typedef struct {
    /* the lattice, spins and site numbering, which the command's other tables use too */
    TableContext *tables;
    bool has_units;    /* the model has physical units; otherwise all numbers are pure */
    const char *units; /* the name of its unit of energy, or NULL */
    bool needs_values; /* the measured values are needed; if false, their column is ignored */
    Table observed;    /* the distinct terms, such as Sz0, whose averages the curves give */
    /* The value of --beta, or 0. It serves the curves that state no temperature, and is in the inverse of the
     * model's unit of energy, whose size in kelvin is `kelvins`. `taken_beta` is the beta that such a curve
     * has taken, or 0. */
    double given_beta, kelvins, taken_beta;
    /* The value of --resolution in kelvin, or a negative number. It serves the spectra that state none, and
     * `has_taken_resolution` says whether there was one. */
    double given_resolution;
    bool has_taken_resolution;
} CurveContext;

/* Appends a point. Refuses a temperature of zero or below, and numbers so large or small that they could
 * overflow. */
bool curve_file_add(CurveFile *curve, CurvePoint point, Error *error);

/* Declares that the next `count` points will be correlated. `covariance` gets the place for their covariance
 * matrix. */
bool curve_file_add_covariance(CurveFile *curve, size_t count, double **covariance, Error *error);

/* Gives a curve that states no temperature that of --beta. Local values of a model without units may do
 * without that option, and then have beta = 1. */
bool curve_file_take_beta(CurveFile *curve, CurveContext *context, double *beta, Error *error);

/* Sets `index` to the place of a term in context->observed, where it is added if it is new. The search starts
 * at index `likely`. */
bool curve_context_observe(CurveContext *context, const char *text, size_t line, size_t likely,
                           TermReader *reader, int64_t *index, Error *error);

#endif

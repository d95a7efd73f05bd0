/* Thermodynamic curves and the parameters of their model: a checked view of the entries under problem/.
 * A parameter is a row of the problem. Its target is the first guess, and it is fixed if its bounds are
 * equal. */
#ifndef QIS_MODEL_CURVES_CURVES_H
#define QIS_MODEL_CURVES_CURVES_H

#include "base/record.h"
#include "model/curves/quantities.h"

/* What a row of the model is: a coupling, a g factor, or one of the corrections of corrections.h. Run files
 * hold these numbers, so a new one goes last. */
typedef enum { ROW_COUPLING, ROW_G, ROW_THETA, ROW_CHI0, ROW_KINDS } RowKind;

enum { AXES = 3, USUAL_G = 2 };

typedef struct {
    const int64_t *kinds;  /* of each row */
    const int64_t *g_rows; /* of each place, or -1 */
    double kelvins;        /* in the unit of energy; 1 for pure numbers, like the next two */
    double curie;          /* N_A muB^2 / kB in cm3 K/mol */
    double chi0_scale;     /* its unit in cm3/mol */

    /* The rows that are not fixed, in the order of their kinds. The first `coupled` are couplings, and the
     * first `acting` are those and g factors. */
    size_t free_count, coupled, acting;
    size_t *free;

    size_t curve_count;
    const int64_t *quantities;
    const double *scales; /* a curve's unit in the standard one */
    const double *per;    /* the sites that its numbers are for */

    size_t count; /* of the points */
    const int64_t *curve;
    const int64_t *observed;       /* the term of a local value, or -1 */
    const double *beta, *zeeman;   /* the second is muB B; both are in the unit of energy */
    const double (*axes)[AXES];    /* of the field; zero for a powder */
    const double *values, *errors; /* in their curve's unit; each may be NULL */
} Curves;

typedef struct {
    size_t rows, observed;
    int sites;
    const double *lower, *upper;
} ModelExtent;

bool curves_view(Curves *curves, Record *record, ModelExtent within, Error *error);

static inline Quantity curves_quantity(const Curves *curves, size_t point)
{
    return (Quantity)curves->quantities[curves->curve[point]];
}

static inline ThermalFunction curves_function(const Curves *curves, size_t point)
{
    return quantity_table[curves_quantity(curves, point)].function;
}

static inline double curves_kelvin(const Curves *curves, size_t point)
{
    return curves->kelvins / curves->beta[point];
}

static inline bool curves_is_powder(const Curves *curves, size_t point)
{
    return curves->axes[point][0] == 0 && curves->axes[point][1] == 0 && curves->axes[point][2] == 0;
}

#endif

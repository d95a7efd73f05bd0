/* Thermodynamic curves and the parameters of their model, as a checked view of the record's entries under
 * problem/. A point is one value of a curve, at one temperature and field. The model is a table with one row
 * for each parameter. Problem.targets holds each parameter's first guess, and a parameter is fixed if its
 * lower and upper bounds are equal. */
#ifndef QIS_MODEL_CURVES_CURVES_H
#define QIS_MODEL_CURVES_CURVES_H

#include "base/record.h"
#include "model/curves/quantities.h"

/* What a row of the model is: a coupling, a g factor, or one of the corrections of corrections.h. Run files
 * hold these numbers, so a new one goes last. */
typedef enum { ROW_COUPLING, ROW_G, ROW_THETA, ROW_CHI0, ROW_KINDS } RowKind;

enum {
    AXES = 3,      /* x, y and z */
    DEFAULT_G = 2, /* the g factor of a site for which the model gives none */
};

/* Successive points whose measured values are correlated. */
typedef struct {
    int64_t first, count;
} PointBlock;

/* The most points in one such block. */
enum { MOST_CORRELATED_POINTS = 2500 };

typedef struct {
    const int64_t *kinds;  /* the RowKind of each row */
    const int64_t *g_rows; /* the row of each site's g factor, or -1 for DEFAULT_G */
    /* The model's unit of energy, in kelvin. `kelvins`, `curie` and `chi0_scale` are all 1 for a model
     * without physical units. */
    double kelvins;
    double curie;      /* N_A muB^2 / kB in cm3 K/mol */
    double chi0_scale; /* the unit of chi0 in cm3/mol */

    /* `free` lists the rows that are not fixed, sorted by kind. The first `coupling_count` are couplings.
     * The first `hamiltonian_count` are the couplings and the g factors, on which H depends. The rest are
     * corrections. */
    size_t free_count, coupling_count, hamiltonian_count;
    size_t *free;

    size_t curve_count;
    const int64_t *quantities; /* the Quantity of each curve */
    /* each curve's unit, as a multiple of its quantity's standard unit (quantities.h) */
    const double *scales;
    /* for each curve, the number of sites in the formula unit that its values refer to */
    const double *per;

    size_t count;         /* the number of points; the arrays below have an entry for each point */
    const int64_t *curve; /* the index of the curve that the point belongs to */
    /* If the point is the thermal average of an operator, that operator's index in Problem.observed; else
     * -1. */
    const int64_t *observed;
    const double *beta, *zeeman;   /* 1 / (kB T) and muB B, in the model's unit of energy */
    const double (*axes)[AXES];    /* the direction of the magnetic field; zero for a powder */
    const double *values, *errors; /* the measured data, in the curve's unit; each may be NULL */
    /* The points from number `fitted_count` on belong to the curve of --validate, and are held out of the
     * fit. */
    size_t fitted_count;
    /* The blocks of correlated points, in ascending order. `covariance` has their covariance matrices one
     * after another, `covariance_size` numbers in all. */
    size_t block_count, covariance_size;
    const PointBlock *blocks;
    const double *covariance;
} Curves;

/* The sizes and bounds of the problem, against which curves_view checks the curves. */
typedef struct {
    size_t rows, observed;       /* the numbers of parameters and of operators in Problem.observed */
    int sites;                   /* the number of sites */
    const double *lower, *upper; /* the bounds of each parameter */
} ModelExtent;

/* Fills `curves` with pointers into the record, and checks that the entries fit together. */
bool curves_view(Curves *curves, Record *record, ModelExtent within, Error *error);

static inline Quantity curves_quantity(const Curves *curves, size_t point)
{
    return (Quantity)curves->quantities[curves->curve[point]];
}

/* The thermal function that an engine must compute for this point. */
static inline ThermalFunction curves_function(const Curves *curves, size_t point)
{
    return quantity_table[curves_quantity(curves, point)].function;
}

/* The temperature of a point, in kelvin. */
static inline double curves_kelvin(const Curves *curves, size_t point)
{
    return curves->kelvins / curves->beta[point];
}

static inline bool curves_is_powder(const Curves *curves, size_t point)
{
    return curves->axes[point][0] == 0 && curves->axes[point][1] == 0 && curves->axes[point][2] == 0;
}

#endif

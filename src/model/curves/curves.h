/* Thermodynamic curves and the parameters of their model, as a checked view of the record's entries under
 * problem/. A point is one value of a curve, at one temperature and field. The model is a table with one row
 * for each parameter. Problem.targets holds each parameter's first guess, and a parameter is fixed if its
 * lower and upper bounds are equal. */
#ifndef QIS_MODEL_CURVES_CURVES_H
#define QIS_MODEL_CURVES_CURVES_H

#include "base/record.h"
#include "model/curves/quantities.h"
#include "model/operators/ions.h"

/* What a row of the model is: a coupling, a g factor or a component of a g tensor, or one of the corrections
 * of corrections.h. Run files hold these numbers, so a new one goes last. */
typedef enum {
    ROW_COUPLING,
    ROW_G,
    ROW_THETA,
    ROW_CHI0,
    ROW_MOLECULAR_FIELD,
    ROW_IMPURITY,
    ROW_PHONONS3,
    ROW_PHONONS5,
    /* From here on, each curve may have a row of its own. */
    ROW_SCALE,
    ROW_BACKGROUND,
    ROW_SHIFT,
    ROW_LINEWIDTH,
    ROW_KINDS
} RowKind;

enum { FIRST_ROW_OF_CURVE = ROW_SCALE, ROWS_OF_CURVE = ROW_KINDS - ROW_SCALE };

/* The components of a symmetric g tensor. A site's Zeeman term is muB B . g . S. */
typedef enum { G_XX, G_YY, G_ZZ, G_XY, G_XZ, G_YZ, G_COMPONENTS } GComponent;

/* The component g_ab, where 0, 1 and 2 stand for x, y and z. */
static inline GComponent g_component(int a, int b)
{
    return (GComponent)(a == b ? a : 2 + a + b);
}

enum {
    AXES = 3, /* x, y and z */
    G_DIAGONAL = 1 << G_XX | 1 << G_YY | 1 << G_ZZ,
};

/* The entry of Curves.column_of_row for a row that is fixed. */
#define NOT_FREE SIZE_MAX

/* The two levels of a transition, counted from 0 with each degenerate one apart. */
typedef struct {
    int64_t from, to;
} LevelPair;

enum { MOST_COUNTED_LEVELS = 1000000 }; /* a level's number is below this */

/* Successive points whose measured values are correlated. */
typedef struct {
    int64_t first, count;
} PointBlock;

/* The most points in one such block. */
enum { MOST_CORRELATED_POINTS = 2500 };

typedef struct {
    const int64_t *kinds; /* the RowKind of each row */
    /* Read these three through curves_g_row and curves_g. `g_rows` has the row of each site's isotropic g,
     * and `g_tensor_rows` that of each component, or is NULL if all are isotropic. A row is -1 where there is
     * none. `ion_g` has the g of each site without a row, or is NULL if that is SPIN_G for all. */
    const int64_t *g_rows, (*g_tensor_rows)[G_COMPONENTS];
    const double *ion_g;
    /* For each row, the factor from its unit to that in which corrections.h takes it. */
    double *row_scales;
    /* For each curve and each RowKind of a correction, the row that serves the curve, or -1. */
    int64_t (*correction_rows)[ROW_KINDS];
    double impurity_spin; /* the spin S of a paramagnetic impurity */
    /* The model's unit of energy, in kelvin. `kelvins` and `curie` are both 1 for a model
     * without physical units. */
    double kelvins;
    double curie; /* N_A muB^2 / kB in cm3 K/mol */

    /* `free` lists the rows that are not fixed, sorted by kind. The first `coupling_count` are couplings.
     * The first `hamiltonian_count` are the couplings and the g factors, on which H depends. The rest are
     * corrections. */
    size_t free_count, coupling_count, hamiltonian_count;
    size_t *free;
    size_t *column_of_row; /* the inverse of `free`: each row's index there, or NOT_FREE */

    size_t curve_count;
    const int64_t *quantities; /* the Quantity of each curve */
    /* each curve's unit, as a multiple of its quantity's standard unit (quantities.h) */
    const double *scales;
    /* for each curve, the number of sites in the formula unit that its values refer to */
    const double *per;
    /* the unit of each spectrum's energies, in the model's unit; NULL if no curve is a spectrum */
    const double *energy_units;

    size_t count;         /* the number of points; the arrays below have an entry for each point */
    const int64_t *curve; /* the index of the curve that the point belongs to */
    /* If the point is the thermal average of an operator, that operator's index in Problem.observed; else
     * -1. */
    const int64_t *observed;
    const double *beta, *zeeman;   /* 1 / (kB T) and muB B, in the model's unit of energy */
    const double (*axes)[AXES];    /* the direction of the magnetic field; zero for a powder */
    const double *values, *errors; /* the measured data, in the curve's unit; each may be NULL */
    /* A spectrum's energy transfer and the full width of its Gaussian resolution, both in its unit of energy;
     * NULL if no curve is a spectrum. */
    const double *energies, *resolutions;
    const LevelPair *level_pairs; /* NULL if no curve has transitions */
    /* The points from number `fitted_count` on belong to the curve of --validate, and are held out of the
     * fit. */
    size_t fitted_count;
    /* The blocks of correlated points, in ascending order. `covariance` has their covariance matrices one
     * after another, `covariance_size` numbers in all. */
    size_t block_count, covariance_size;
    const PointBlock *blocks;
    const double *covariance;
} Curves;

static inline Quantity curves_quantity(const Curves *curves, size_t point)
{
    return (Quantity)curves->quantities[curves->curve[point]];
}

/* The thermal function that an engine must compute for this point. */
static inline ThermalFunction curves_function(const Curves *curves, size_t point)
{
    return quantity_table[curves_quantity(curves, point)].function;
}

/* Whether any point needs this thermal function. */
static inline bool curves_have_function(const Curves *curves, ThermalFunction function)
{
    for (size_t curve = 0; curve < curves->curve_count; curve++)
        if (quantity_table[curves->quantities[curve]].function == function)
            return true;
    return false;
}

/* Whether any curve is of transitions or a spectrum, which need single energy levels. */
static inline bool curves_are_spectroscopic(const Curves *curves)
{
    return curves_have_function(curves, THERMAL_TRANSITION) ||
           curves_have_function(curves, THERMAL_SCATTERING);
}

/* The row that gives a component of a site's g tensor, or -1. */
static inline int64_t curves_g_row(const Curves *curves, int place, GComponent component)
{
    return curves->g_tensor_rows ? curves->g_tensor_rows[place][component]
           : component <= G_ZZ   ? curves->g_rows[place]
                                 : -1;
}

/* A component of a site's g tensor. `rows` holds the values of all parameters; if it is NULL, the result is
 * what the site would have without any row. */
static inline double curves_g(const Curves *curves, const double *rows, int place, GComponent component)
{
    const int64_t row = rows ? curves_g_row(curves, place, component) : -1;
    return row >= 0 ? rows[row] : component > G_ZZ ? 0 : curves->ion_g ? curves->ion_g[place] : SPIN_G;
}

/* The row of a correction that serves this point's curve, or -1. */
static inline int64_t curves_correction_row(const Curves *curves, size_t point, RowKind kind)
{
    return curves->correction_rows[curves->curve[point]][kind];
}

/* The value of that row, in the unit of corrections.h; 0 if there is no such row. */
static inline double curves_correction(const Curves *curves, const double *rows, size_t point, RowKind kind)
{
    const int64_t row = curves_correction_row(curves, point, kind);
    return row < 0 ? 0 : rows[row] * curves->row_scales[row];
}

/* Sets the derivative by that row, if it is free. `numbers` has a value and then `width` - 1 derivatives.
 * `derivative` is by the row's value in the unit of corrections.h. */
static inline void curves_set_derivative(const Curves *curves, size_t point, RowKind kind, double derivative,
                                         double *numbers, size_t width)
{
    const int64_t row = curves_correction_row(curves, point, kind);
    if (row >= 0 && width > 1 && curves->column_of_row[row] != NOT_FREE)
        numbers[1 + curves->column_of_row[row]] = derivative * curves->row_scales[row];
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

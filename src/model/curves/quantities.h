/* The quantities that a curve can show, as the rows of one table. An engine computes only a few thermal
 * functions of the spins, and each quantity is a function of one of those. */
#ifndef QIS_MODEL_CURVES_QUANTITIES_H
#define QIS_MODEL_CURVES_QUANTITIES_H

#include "base/text.h"

/* What an engine computes at one temperature and field B, for the whole system and with kB = muB = 1. */
typedef enum {
    THERMAL_SUSCEPTIBILITY, /* M / B, or its limit at B = 0 */
    THERMAL_MOMENT,         /* M = -dF/dB */
    THERMAL_HEAT_CAPACITY,  /* beta^2 (<H^2> - <H>^2) */
    THERMAL_ENTROPY,        /* ln Z + beta <H> */
    THERMAL_AVERAGE,        /* <O> of one term O */
    THERMAL_ENTROPY_CHANGE, /* S(B) - S(0) */
    THERMAL_TRANSITION,     /* the energy between two levels, which needs no temperature */
    /* a powder's neutron spectrum: (2/3) sum of p_a |<b|moment|a>|^2 on lines of area 1 at E_b - E_a */
    THERMAL_SCATTERING,
} ThermalFunction;

/* What a unit measures; io/curves/units.c has the units of each kind. The standard units of energy, beta and
 * field are kelvin, 1/kelvin and tesla. UNIT_ENTROPY is for heat capacities too, and UNIT_NONE stands for a
 * pure number. UNIT_ARBITRARY is for an intensity, whose unit is any text. */
typedef enum {
    UNIT_ENERGY,
    UNIT_BETA,
    UNIT_FIELD,
    UNIT_CHI,
    UNIT_CHI_T,
    UNIT_MU_EFF,
    UNIT_MAGNETIZATION,
    UNIT_ENTROPY,
    UNIT_INVERSE_CHI,
    UNIT_C_OVER_T,
    UNIT_C_OVER_T3,
    UNIT_C_OVER_T5,
    UNIT_KINDS,
    UNIT_NONE = UNIT_KINDS,
    UNIT_ARBITRARY
} UnitKind;

/* The indices of quantity_table. Run files hold these numbers, so a new one goes last. */
typedef enum {
    QUANTITY_CHI,
    QUANTITY_CHI_T,
    QUANTITY_MU_EFF,
    QUANTITY_MAGNETIZATION,
    QUANTITY_HEAT_CAPACITY,
    QUANTITY_ENTROPY,
    QUANTITY_VALUE,
    QUANTITY_INVERSE_CHI,
    QUANTITY_C_OVER_T,
    QUANTITY_ENTROPY_CHANGE,
    QUANTITY_TRANSITION,
    QUANTITY_INTENSITY,
    QUANTITY_LEVELS, /* the transitions from the lowest level to each of the others, printed with labels */
    QUANTITIES
} Quantity;

/* A function's value, and its derivative by its argument. */
typedef struct {
    double value, derivative;
} ValueAndDerivative;

/* The constants that turn a thermal function into a quantity at one point of a curve. For a model without
 * physical units, `kelvin` is in the model's unit of energy and `curie` is 1. */
typedef struct {
    double kelvin; /* the temperature of the point */
    double curie;  /* N_A muB^2 / kB, in cm3 K/mol */
} PointConstants;

typedef struct {
    const char *name;
    /* The quantity's names in a file's header, separated by '|'. They are letters and digits only,
     * unless they have a slash or a power. */
    const char *headings;
    UnitKind unit;
    /* What an engine computes for this quantity. */
    ThermalFunction function;
    /* `convert` turns the thermal function into the quantity, as chi into chi T, and `invert` does the
     * reverse. Both are NULL if the two are the same. The thermal function is in its standard unit: cm3/mol
     * for a susceptibility, muB for a moment, the gas constant R for a heat capacity or an entropy, and
     * kelvin for a transition. */
    ValueAndDerivative (*convert)(double thermal, PointConstants point);
    double (*invert)(double quantity, PointConstants point);
} QuantityType;

extern const QuantityType quantity_table[QUANTITIES];

/* The name of a Quantity, or NULL if the number is past the last one. */
const char *quantity_name(size_t quantity);

static inline bool quantity_is_susceptibility(Quantity quantity)
{
    return quantity_table[quantity].function == THERMAL_SUSCEPTIBILITY;
}

#endif

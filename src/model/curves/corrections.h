/* The corrections that a model of curves may have, such as a constant chi0 added to the susceptibility. Each
 * has one parameter, and changes a thermal function (quantities.h) to account for something that the spin
 * Hamiltonian leaves out. */
#ifndef QIS_MODEL_CURVES_CORRECTIONS_H
#define QIS_MODEL_CURVES_CORRECTIONS_H

#include "model/curves/curves.h"

/* The value of a thermal function after a correction, with the derivatives that a fit needs. */
typedef struct {
    double value;
    /* the derivatives of `value` by the uncorrected input and by the parameter */
    double by_input, by_parameter;
} Corrected;

typedef struct {
    const char *name, *synonyms; /* in a model file; the synonyms are separated by '|' */
    /* A bit for each ThermalFunction that the correction changes, and for each that it leaves alone although
     * a user might expect a change. */
    unsigned acts_on, leaves_alone;
    /* The functions below take the parameter in the standard unit of this kind (quantities.h), but an energy
     * in the model's unit. */
    UnitKind unit;
    bool is_per_mole;    /* its value depends on what a mole of the curve is */
    double lower, upper; /* the bounds that follow from its meaning */
    /* Corrects `input`, the value of the thermal function at one data point. Both values are in the
     * function's standard unit, which is cm3/mol for a susceptibility. It is NULL for a correction that
     * changes the field or the lines of a spectrum, which the engine applies. */
    Corrected (*apply)(const Curves *curves, size_t point, double input, double parameter);
    /* The size of a change of the parameter that should be visible at this measured point; NaN or 0 if the
     * point does not tell. `guess` is the parameter's first guess. */
    double (*typical_size)(const Curves *curves, size_t point, double guess);
} Correction;

/* Indexed by RowKind. The entries for couplings and g factors are empty. */
extern const Correction correction_table[ROW_KINDS];

/* The corrections that have a function `apply`, in the order in which they act. */
enum { APPLIED_CORRECTIONS = 7 };
extern const RowKind correction_order[APPLIED_CORRECTIONS];

static inline bool correction_acts_on(RowKind kind, ThermalFunction function)
{
    return correction_table[kind].acts_on >> function & 1;
}

#endif

/* The corrections that a model of thermodynamic curves may have, such as a constant chi0 added to the
 * susceptibility. Each has one parameter, and changes a thermal function (quantities.h) to account for
 * something that the spin Hamiltonian leaves out. They are applied in the order of correction_table. */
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
    /* the parameter's names in a model file, separated by '|'; messages use the first */
    const char *spellings;
    ThermalFunction acts_on; /* the thermal function that this correction changes */
    /* Corrects `input`, the value of the thermal function at one data point. Both values are in the
     * function's standard unit (quantities.h), which is cm3/mol for a susceptibility. */
    Corrected (*apply)(const Curves *curves, size_t point, double input, double parameter);
    /* The size of a change of the parameter that should be visible in the measured curves. */
    double (*typical_size)(const Curves *curves);
} Correction;

/* Indexed by RowKind. The entries for couplings and g factors are empty. */
extern const Correction correction_table[ROW_KINDS];

#endif

/* The corrections that a model of curves may have, as the rows of one table. Each changes a thermal function
 * by one parameter of its own, for what the spin Hamiltonian leaves out. They are applied in the order of the
 * table. */
#ifndef QIS_MODEL_CURVES_CORRECTIONS_H
#define QIS_MODEL_CURVES_CORRECTIONS_H

#include "model/curves/curves.h"

typedef struct {
    double value;
    double by_input, by_parameter; /* the derivatives of that value */
} Corrected;

typedef struct {
    const char *spellings; /* of its row in a model, separated by '|'; messages use the first */
    ThermalFunction acts_on;
    /* Corrects the value `input` of the thermal function at a point, in its standard unit. */
    Corrected (*apply)(const Curves *curves, size_t point, double input, double parameter);
    /* The size of a change of the parameter that should be visible in the measured curves. */
    double (*typical_size)(const Curves *curves);
} Correction;

/* Indexed by RowKind. The entries for couplings and g factors are empty. */
extern const Correction correction_table[ROW_KINDS];

#endif

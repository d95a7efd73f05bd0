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
    const char *spellings; /* of its row in a model, separated by '|' */
    ThermalFunction acts_on;
    /* `input` is the thermal function at the point, in its standard unit. */
    Corrected (*apply)(const Curves *curves, size_t point, double input, double parameter);
    /* A change of the parameter that should show in the measured curves. */
    double (*typical_size)(const Curves *curves);
} Correction;

/* The rows of couplings and of g factors are empty. */
extern const Correction correction_table[ROW_KINDS];

#endif

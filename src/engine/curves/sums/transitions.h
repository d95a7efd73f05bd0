/* What the matrix elements between different energy levels add to the Boltzmann sums of a sector: the Kubo
 * sum for the susceptibility, with its Van Vleck part, and the derivatives of averages by the free
 * parameters. */
#ifndef QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H
#define QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H

#include "engine/curves/sums/boltzmann_sums.h"
#include "engine/curves/sums/levels.h"

/* How a free parameter enters: dH / d parameter is `gain` times the combination. For a g factor, the
 * moment's derivative is minus the combination. */
typedef struct {
    LinearCombination combination;
    double gain;
    bool is_g_factor;
} FreeParameter;

typedef struct {
    const EnergyLevels *levels;
    size_t parameter_count, width;
    const FreeParameter *parameters;
    Pool pool;
    Matrix *parameter_matrices; /* each parameter's operator in the eigenbasis; no data if it is zero */
    Matrix observable, spare;
} Transitions;

/* Both functions are collective over the levels' grid. This one transforms the parameters' operators to
 * the eigenbasis. */
bool transitions_open(Transitions *self, Error *error);

/* Adds this rank's part to the sums of some readings that all measure the operator `observable`. They must be
 * sorted by ascending beta. */
bool transitions_add(Transitions *self, LinearCombination observable, const Reading *readings, size_t count,
                     double *sums, Error *error);

#endif

/* What the elements between levels add to the sums of a sector: the Kubo sum, and the derivatives of
 * averages. */
#ifndef QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H
#define QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H

#include "engine/curves/sums/levels.h"
#include "engine/curves/sums/tally.h"

/* What a free parameter does: it adds `gain` times its blend to H, and a g factor takes it from the moment.
 */
typedef struct {
    LinearCombination combination;
    double gain;
    bool is_factor;
} Slope;

typedef struct {
    const EnergyLevels *levels;
    size_t slope_count, width;
    const Slope *slopes;
    Pool pool;
    Matrix *of_slopes; /* in the eigenvectors; without data where they are zero */
    Matrix probe, spare;
} Transitions;

/* Both are collective over the levels' grid. */
bool transitions_open(Transitions *self, Error *error);

/* Adds this rank's part to the sums of some readings of one probe, which are in the order of their beta. */
bool transitions_add(Transitions *self, LinearCombination probe, const Reading *readings, size_t count,
                     double *sums, Error *error);

#endif

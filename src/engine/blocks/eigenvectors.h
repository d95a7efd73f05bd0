/* Measuring the eigenvectors of one sector. */
#ifndef QIS_ENGINE_BLOCKS_EIGENVECTORS_H
#define QIS_ENGINE_BLOCKS_EIGENVECTORS_H

#include "engine/blocks/trace.h"

typedef struct {
    const BlockTrace *trace;
    const Block *block;
    const Matrix *vectors;
    const double *levels, *weights; /* those count the sector's multiplicity */
} Eigenvectors;

/* Collective over the grid. Adds this rank's part of every operator's sum but the identity's, and of the
 * Hessian. */
bool eigenvectors_measure(const Eigenvectors *eigenvectors, ThermalSums *sums, Error *error);

#endif

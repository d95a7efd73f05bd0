/* All that one sector of a spectrum adds to a tally. */
#ifndef QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H
#define QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H

#include "engine/curves/sums/levels.h"
#include "engine/curves/sums/tally.h"

typedef struct {
    const FieldSpectrum *spectrum;
    size_t sector, set;
    const double *parameters; /* the free couplings, and then the free g factors */
    const SparseLoops *loops;
    Tally *tally;
} SectorJob;

/* Collective over the assigned grid. */
bool sector_sums_add(const SectorJob *job, const Assignment *assignment, Error *error);

#endif

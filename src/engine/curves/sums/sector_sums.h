/* The contribution of one sector, at one field, to the Boltzmann sums from which thermodynamic curves
 * follow, with their derivatives by the free parameters. */
#ifndef QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H
#define QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H

#include "engine/curves/sums/boltzmann_sums.h"
#include "engine/curves/sums/levels.h"
#include "engine/curves/work_items.h"

typedef struct {
    CurveWorkItem item;       /* which spectrum, symmetry sector and parameter set */
    const double *parameters; /* the free couplings, and then the free g factors */
    const SparseLoops *loops; /* the SIMD inner loops for sparse matrices */
    BoltzmannSums *totals;    /* the sums over all sectors, to which this one is added */
} SectorJob;

/* Diagonalises the job's sector, and adds its contribution to job->totals. All ranks of assignment->grid must
 * call it. */
bool sector_sums_add(const SectorJob *job, const Assignment *assignment, Error *error);

#endif

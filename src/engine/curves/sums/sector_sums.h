/* The contribution of one sector, at one field, to the Boltzmann sums from which thermodynamic curves
 * follow, with their derivatives by the free parameters. */
#ifndef QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H
#define QIS_ENGINE_CURVES_SUMS_SECTOR_SUMS_H

#include "engine/curves/sums/boltzmann_sums.h"
#include "engine/curves/sums/sector_job.h"

/* Diagonalises the job's sector, and adds its contribution to `totals`, the sums over all sectors. All ranks
 * of assignment->grid must call it. */
bool sector_sums_add(const SectorJob *job, const Assignment *assignment, BoltzmannSums *totals, Error *error);

#endif

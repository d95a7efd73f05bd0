/* Energy levels that are computed once and serve every evaluation. This is possible if, within each
 * sector, H is a linear combination of one fixed operator, total Sz and the identity whatever the parameters,
 * as for a Heisenberg model with one J. */
#ifndef QIS_ENGINE_CURVES_FIXED_LEVELS_H
#define QIS_ENGINE_CURVES_FIXED_LEVELS_H

#include "engine/curves/work_items.h"

/* Collective. Diagonalises the fixed operator in each sector, and gives every rank the eigenvalues. The
 * schedule must come from curve_schedule_make with sets = 0. */
bool fixed_levels_compute(CurveSchedule *schedule, const Comm *comm, const Monitor *monitor, Error *error);

#endif

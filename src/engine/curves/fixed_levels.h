/* Energy levels that are computed once and serve every evaluation. This is possible if, within each
 * sector, H is a linear combination of one fixed operator, total Sz and the identity whatever the parameters,
 * as for a Heisenberg model with one J. */
#ifndef QIS_ENGINE_CURVES_FIXED_LEVELS_H
#define QIS_ENGINE_CURVES_FIXED_LEVELS_H

#include "engine/curves/work_items.h"

/* Collective. Diagonalises the sectors of a schedule that was made for zero parameter sets, and gives
 * every rank their levels. */
bool fixed_levels_compute(CurveSchedule *schedule, const Comm *comm, const Monitor *monitor, Error *error);

#endif

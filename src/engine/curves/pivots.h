/* Levels that serve every evaluation: those of mounts that have a pivot. */
#ifndef QIS_ENGINE_CURVES_PIVOTS_H
#define QIS_ENGINE_CURVES_PIVOTS_H

#include "engine/curves/labour.h"

/* Collective. Does the chores that were dealt for no set of parameters, and gives every rank their levels. */
bool pivots_solve(Labour *labour, const Comm *comm, const Monitor *monitor, Error *error);

#endif

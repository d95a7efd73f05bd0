/* Lists and schedules the diagonalisations that a request for curves needs, and estimates their cost. */
#ifndef QIS_ENGINE_CURVES_PREPARATION_H
#define QIS_ENGINE_CURVES_PREPARATION_H

#include "engine/curves/curve_engine.h"

/* Collective. Fills the engine's `passes` for a request, and refuses it if they are too large. It also
 * diagonalises the sectors whose eigenvectors do not depend on the parameters (fixed_levels.h). */
bool prepare_request(Engine *engine, CurveRequest request, Error *error);

/* What curves_plan does. */
bool plan_request(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error);

/* Refuses a plan that needs too much memory or time. */
bool check_plan_size(const Engine *engine, const Plan *plan, Error *error);

/* The number of distinct clusters with up to `order` sites, or 1 without an expansion. */
size_t count_systems(const Engine *engine, int order);

void prepared_pass_free(PreparedPass *pass);

#endif

/* The choice among the engines. It does not depend on the number of ranks, unless memory decides. */
#ifndef QIS_ENGINE_PLANNER_H
#define QIS_ENGINE_PLANNER_H

#include "engine/engine.h"

/* The cheapest engine that takes the problem and fits into a rank's memory, among those of the name asked for
 * or else the exact ones. If none fits, the last. */
bool planner_choose(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error);

/* Collective. Chooses, refuses what is too large, and opens. Close the engine also if this fails. */
bool engine_open(Engine *engine, Error *error);
void engine_close(Engine *engine);

extern const Planner the_planner;

#endif
